import type { BodyWriter } from '../../../soap/body/writer.js';
import { CONTRACT_NS } from '../../../soap/references/marks.js';
import { Markup, OutElement } from '../../../xml/write/element.js';
import { ID_KEY, REF_KEY } from '../../schema/layout.js';
import { SHARED_IN_REPLIES } from '../values/origins.js';
import { objectsById } from '../values/shared.js';

/** Where an object was written in full, and the elements that stand for it elsewhere. */
export interface Place {
  readonly element: OutElement;
  references: OutElement[] | undefined;
  /** Its content is still being written. */
  isOpen: boolean;
}

/** Writes an object once and refers to it from then on: by `href` under SOAP encoding, and else by WCF's `z:Ref`. */
export class SharedObjects {
  readonly #writer: BodyWriter;
  #root: unknown;
  #byId: ReadonlyMap<unknown, object | null> | undefined;
  #latest: Map<object, Place> | undefined;
  #places: Place[] = [];
  /** Where ready XML with ids of WCF's stands. */
  readonly #ready: [parent: OutElement, index: number][] = [];
  #hasCycle = false;

  constructor(writer: BodyWriter) {
    this.#writer = writer;
  }

  get isInUse(): boolean {
    return this.#places.length > 0 || this.#ready.length > 0;
  }

  /** Starts on a value, inside which each `$ref` is looked up. */
  begin(root: unknown): void {
    this.#root = root;
  }

  /** The object that a `{ $ref }` stands for. */
  resolve(reference: Readonly<Record<string, unknown>>): object {
    this.#byId ??= objectsById(this.#root);
    const target = this.#byId.get(reference[REF_KEY]);
    if (target && Object.keys(reference).length === 1) return target;
    this.#writer.trail.push(REF_KEY);
    if (target) this.#writer.fail(`A reference has no other keys. Change the object that has the ${ID_KEY}.`);
    return this.#writer.fail(
      target === null
        ? `Several objects of the input have this ${ID_KEY}. Give each its own.`
        : `No object of the input has this ${ID_KEY}. Put the object itself here.`,
    );
  }

  /**
   * The place to close once the object is written, or `undefined` if the element will be a reference. An object that
   * the user merely gave twice is written twice, since that is what every server understands.
   */
  enter(object: object, element: OutElement, hasOwnId: boolean): Place | undefined {
    this.#latest ??= new Map();
    const earlier = this.#latest.get(object);
    // Past the first cycle, copies would follow every path through the graph.
    this.#hasCycle ||= earlier?.isOpen === true;
    if (earlier && (this.#hasCycle || hasOwnId || ID_KEY in object || SHARED_IN_REPLIES.has(object))) {
      earlier.references ??= [];
      earlier.references.push(element);
      return undefined;
    }
    const place = { element, references: undefined, isOpen: true };
    this.#latest.set(object, place);
    this.#places.push(place);
    return place;
  }

  /** Is told of ready XML that has just become the parent's last child. */
  noteReady(parent: OutElement, xml: string): void {
    if (xml.includes(':Id="') && xml.includes(CONTRACT_NS)) this.#ready.push([parent, parent.children.length - 1]);
  }

  /** Gives out the ids. `body` takes the targets of SOAP 1.1, which has them as independent elements. */
  finish(body?: OutElement): void {
    if (!this.isInUse) return;
    if (this.#writer.dialect.encoded) this.#linkEncoded(body);
    else this.#linkContracts();
  }

  #linkEncoded(body: OutElement | undefined): void {
    const { dialect } = this.#writer;
    const encoding = (localName: string): string => `${this.#writer.prefixFor(dialect.traits.encoding)}:${localName}`;
    const linked = this.#places.filter(({ references }) => references);
    linked.forEach(({ element, references = [] }, index) => {
      const id = `${body ? 'id' : 'header'}${index}`;
      const isVersion11 = dialect.version === '1.1';
      if (isVersion11 && body) {
        const target = new OutElement('multiRef', element.children.splice(0)).set('id', id).set(encoding('root'), '0');
        for (const [name, value] of element.attributes.splice(0)) if (name !== 'id') target.set(name, value);
        body.children.push(target);
        references.push(element);
      } else element.set(isVersion11 ? 'id' : encoding('id'), id);
      for (const reference of references)
        reference.set(isVersion11 ? 'href' : encoding('ref'), isVersion11 ? `#${id}` : id);
    });
  }

  /** An id that the input has is kept, unless another object has it too, as when it is made of two replies. */
  #linkContracts(): void {
    const { used } = this.#writer;
    const isNeeded = [...used.values()].includes(CONTRACT_NS) || this.#places.some(({ references }) => references);
    if (!isNeeded && this.#ready.length === 0) return;
    const prefix = this.#writer.prefixFor(CONTRACT_NS);
    const given = new Set(this.#places.map(({ element }) => element.get(`${prefix}:Id`)));
    const taken = new Set<string>();
    let count = 0;
    const claim = (wanted: string | undefined): string => {
      let id = wanted;
      while (id === undefined || taken.has(id) || (id !== wanted && given.has(id))) id = `i${++count}`;
      taken.add(id);
      return id;
    };
    for (const { element, references = [] } of this.#places) {
      const own = element.get(`${prefix}:Id`);
      if (own === undefined && references.length === 0) continue;
      const id = claim(own);
      element.set(`${prefix}:Id`, id);
      for (const reference of references) reference.set(`${prefix}:Ref`, id);
    }
    for (const [{ children }, index] of this.#ready) {
      children[index] = new Markup(withOwnIds((children[index] as Markup).xml, claim));
    }
  }
}

/** The XML of a node spells out what its reply shared, ids and all, and WCF refuses an id that comes twice. */
function withOwnIds(xml: string, claim: (id: string) => string): string {
  const renamed = new Map<string, string>();
  const rename = (attribute: string, prefix: string, name: string, id: string): string => {
    if (!xml.includes(`xmlns:${prefix}="${CONTRACT_NS}"`)) return attribute;
    if (name === 'Id') renamed.set(id, claim(id));
    return ` ${prefix}:${name}="${renamed.get(id) ?? id}"`;
  };
  return xml.replace(/<!\[CDATA\[.*?\]\]>|<[^<>]*>/gs, (tag) =>
    tag[1] === '!' ? tag : tag.replace(/ ([^\s:=]+):(Id|Ref)="([^"]*)"/g, rename),
  );
}
