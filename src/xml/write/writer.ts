import type { XMLBuilder } from 'xmlbuilder2/lib/interfaces.js';
import { flatten } from '../../common/flatten.js';
import packages from '../../common/packages.cjs';
import { intern } from '../values/names.js';
import { Markup, type OutChild, OutElement } from './element.js';
import { escapeAttribute, escapeText } from './escape.js';

export const { xmlbuilder } = packages;

/** Marks a value's place. No name can hold it; and being Latin-1, it lets V8 keep the markup at a byte a character. */
const SLOT = '§';
/** An element with more nodes than this is written child by child, so that a list's records share one template. */
const MAX_TEMPLATE_NODES = 48;
/** How many names, values and ends the remembered shapes may have in all. */
const MAX_SHAPES = 50_000;

/** Fixed markup, alternating with the indexes of the values that go between. */
type Template = readonly (string | number)[];

/** The start of an element, as far as it has been described: its names, and where its values and ends are. */
class Shape {
  template: Template | undefined;
  /** The way that it went on last time, which in a list it does again. */
  #token: string | undefined;
  #latest: Shape | undefined;
  #others: Map<string, Shape> | undefined;

  followedBy(token: string): Shape {
    if (token === this.#token) return this.#latest as Shape;
    if (this.#token !== undefined) this.#others = (this.#others ?? new Map()).set(this.#token, this.#latest);
    const known = this.#others?.get(token);
    if (known === undefined) shapes += 1;
    this.#token = intern(token);
    this.#latest = known ?? new Shape();
    return this.#latest;
  }
}

let nothing = new Shape();
let shapes = 0;

/**
 * Writes an element. xmlbuilder2 writes the markup, once for each shape of element, with slots for the values.
 * Calls repeat their shapes, so most only fill slots; and the values never meet xmlbuilder2's escaping, which lets
 * `&lt;` and `&#65;` through as they are.
 */
export function writeXml(element: OutElement): string {
  const shaped = nodesLeft(element, MAX_TEMPLATE_NODES) >= 0 ? element : withWrittenChildren(element);
  const values: string[] = [];
  if (shapes > MAX_SHAPES) [nothing, shapes] = [new Shape(), 0];
  const shape = describe(shaped, nothing, values);
  shape.template ??= createTemplate(shaped);
  // Adding links the pieces without copying them, which for a large document would happen at every level.
  let xml = '';
  for (const part of shape.template) xml += typeof part === 'string' ? part : values[part];
  return xml;
}

export function xmlDeclaration(encoding = 'UTF-8'): string {
  return `<?xml version="1.0" encoding="${encoding}"?>`;
}

function writeChild(child: OutChild): string {
  if (typeof child === 'string') return escapeText(child);
  return child instanceof Markup ? child.xml : writeXml(child);
}

function nodesLeft(element: OutElement, budget: number): number {
  let left = budget - element.children.length;
  for (const child of element.children) {
    if (left < 0) break;
    if (child instanceof OutElement) left = nodesLeft(child, left);
  }
  return left;
}

function withWrittenChildren(element: OutElement): OutElement {
  const shell = new OutElement(element.name, [
    new Markup(element.children.map((child) => flatten(writeChild(child))).join('')),
  ]);
  for (const attribute of element.attributes) shell.attributes.push(attribute);
  return shell;
}

/** Finds the element's shape, and collects its values in the order in which `build` numbers them. */
function describe(element: OutElement, before: Shape, values: string[]): Shape {
  let shape = before.followedBy(element.name);
  for (const [name, value] of element.attributes) {
    shape = shape.followedBy('@').followedBy(name);
    values.push(escapeAttribute(value));
  }
  for (const child of element.children) {
    if (child instanceof OutElement) {
      shape = describe(child, shape, values);
    } else {
      shape = shape.followedBy('$');
      values.push(writeChild(child));
    }
  }
  return shape.followedBy('/');
}

function createTemplate(root: OutElement): Template {
  let slots = 0;
  const nextSlot = (): string => `${SLOT}${slots++}${SLOT}`;
  const build = (parent: XMLBuilder, element: OutElement): XMLBuilder => {
    const built = parent.ele(element.name);
    // Set on the node, a declaration stays a plain attribute. The builder would apply its own namespace rules to it.
    const node = built.node as unknown as { setAttribute(name: string, value: string): void };
    for (const [name] of element.attributes) node.setAttribute(name, nextSlot());
    for (const child of element.children) {
      if (child instanceof OutElement) build(built, child);
      else built.txt(nextSlot());
    }
    return parent;
  };
  const parts = build(xmlbuilder().fragment(), root).end({ headless: true }).split(SLOT);
  return parts.map((part, index) => (index % 2 === 0 ? part : Number(part)));
}
