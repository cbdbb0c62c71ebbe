import { positionsIn } from '../../../mapping/encoded.js';
import { Misfit, toMappingError } from '../../../mapping/misfit.js';
import type { Scope } from '../../../mapping/scope.js';
import type { StreamWatcher } from '../../../soap/call.js';
import type { XmlElement } from '../../../xml/tree/tree.js';
import { trimSpace } from '../../../xml/values/values.js';
import type { Schema } from '../../schema/schema.js';
import { type Announcement, announcementOf } from '../read/array.js';
import { RPC_12_NS } from '../read/match.js';
import { xsiTypeOf } from '../read/reading.js';
import { typeNamed } from '../values/forms.js';
import type { Leg, Route } from './route.js';

const UNANNOUNCED: Announcement = { item: undefined, ranks: '', sizes: [] };

/** What the watcher leaves to its operation. */
export interface Verdicts {
  /** Sees the Body's first element. */
  checkOutput(element: XmlElement, scope: Scope): void;
  warn(stranger: XmlElement, owner: string, scope: Scope): void;
}

/** An open element on the way to the items. */
interface Stop {
  /** Absent for the Body. */
  readonly element?: XmlElement;
  /** The way on. Absent for a SOAP-ENC array. */
  readonly leg: Leg | undefined;
  /** Of a SOAP-ENC array: what it says of itself, and where its items belong. */
  readonly array?:
    | { readonly announced: Announcement; readonly positionOf: ReturnType<typeof positionsIn> }
    | undefined;
  children: number;
  leadsOn?: boolean;
  stranger?: XmlElement;
}

/** Follows a reply along a route, and speaks up where its items are somewhere that the route does not reach. */
export class RouteWatcher implements StreamWatcher {
  readonly depth: number;
  /** The first child of each stop, with what the stop announces. A route through a repeated element reaches several lists. */
  readonly firsts = new WeakMap<XmlElement, Announcement>();
  /** The stop at each level. Where the output is an element, the Body's leads only to that. */
  readonly #stops: Stop[];

  constructor(
    private readonly route: Route,
    private readonly isWrapped: boolean,
    private readonly schema: Schema,
    private readonly verdicts: Verdicts,
  ) {
    this.depth = route.legs.length + 2;
    this.#stops = [{ leg: isWrapped ? undefined : route.legs[0], children: 0 }];
  }

  opened(element: XmlElement, level: number, scope: Scope): void {
    if (level !== this.#stops.length || element.name.namespace === RPC_12_NS) return;
    const stop = this.#stops[level - 1] as Stop;
    const { leg } = stop;
    const index = stop.children++;
    const next = this.route.legs[level - Number(this.isWrapped)];
    if (index === 0) this.firsts.set(element, stop.array?.announced ?? UNANNOUNCED);
    let array: Stop['array'];
    if (!leg) {
      if (stop.element && stop.array && stop.array.positionOf(element, index) !== index) {
        refuse('it is sparse or out of order', stop.element, scope);
      }
      if (level > 1 || index > 0) return;
      this.verdicts.checkOutput(element, scope);
    } else if (leg.takesAnyName || element.name.localName === leg.field.localName) {
      if (stop.leadsOn && leg.field.max <= 1 && !leg.takesAnyName) refuse('it comes more than once', element, scope);
      stop.leadsOn = true;
      if (!next && this.route.arrayItem === undefined) return;
      if (!next) array = { announced: announcementOf(element.tree, element.index), positionOf: positionsIn(element) };
      if (array && array.announced.sizes.length > 1) refuse('it has several dimensions', element, scope);
    } else {
      if (!stop.stranger && !this.#knows(stop, leg, element)) stop.stranger = element;
      return;
    }
    this.#stops.push({ element, leg: next, array, children: 0 });
  }

  closed(element: XmlElement, level: number, scope: Scope): void {
    if (level !== this.#stops.length - 1) return;
    const { leg, children, leadsOn, stranger } = this.#stops.pop() as Stop;
    if (leg && stranger && !leadsOn) this.verdicts.warn(stranger, leg.owner.name, scope);
    const isMixed = leg !== undefined && this.schema.layout(leg.owner).mixed;
    if (children === 0 && !isMixed && trimSpace(element.text()) !== '') {
      refuse('it holds text, where the schema has elements', element, scope);
    }
  }

  #knows({ element }: Stop, { owner }: Leg, { name }: XmlElement): boolean {
    const announced = element && xsiTypeOf(element.tree, element.index);
    const type = announced && typeNamed(announced, this.schema);
    const { fields, wildcard } = this.schema.layout(type?.kind === 'complex' ? type : owner);
    return wildcard !== undefined || fields.some(({ localName }) => localName === name.localName);
  }
}

function refuse(problem: string, element: XmlElement, scope: Scope): never {
  const misfit = new Misfit(`${problem}, so its items cannot be streamed. Use invoke()`);
  throw toMappingError(misfit.at(element.name.localName, element, element), scope);
}
