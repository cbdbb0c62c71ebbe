// The rows of a .NET DataSet or DataTable, which travels as an inline schema and a diffgram.
import { ValidationError } from '../../common/errors.js';
import { refuseUnknown } from '../../common/option-names.js';
import { Misfit, toMappingError, within } from '../../mapping/misfit.js';
import { XmlNode } from '../../mapping/node.js';
import { NO_LIMITS } from '../../xml/read/limits.js';
import { parseXml } from '../../xml/read/reader.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { checkTimeZone, type TimeZone } from '../../xml/values/time-zone.js';
import { Components, nameOf, xsdChildren } from '../schema/components.js';
import { ANY_KEY, UNKNOWN_KEY, XML_KEY } from '../schema/layout.js';
import type { Name } from '../schema/model.js';
import { isXsd, Prefixes } from '../schema/prefixes.js';
import { Schema } from '../schema/schema.js';
import { XsdSource } from '../schema/xsd.js';
import { Decoder } from './read/decoder.js';
import { type DecodingScope, NO_SCOPE, type Read } from './read/reading.js';
import { textReader } from './read/text.js';
import { styleOf } from './values/style.js';
import { isRecord } from './write/output.js';

const DIFFGRAM_NS = 'urn:schemas-microsoft-com:xml-diffgram-v1';
const MSDATA_NS = 'urn:schemas-microsoft-com:xml-msdata';

/** The options of `readDataSet()`. */
export interface DataSetOptions {
  /** The zone of a dateTime that names none. Default: UTC. */
  readonly timeZone?: TimeZone | undefined;
  /** Gives the values as an exact output has them. Default: false. */
  readonly exact?: boolean | undefined;
}

type Row = Record<string, unknown>;

/** Appends the row that an element stands for to its table, and those inside it to theirs. */
type AddRow = (element: XmlElement) => void;

/**
 * The current rows of each table of a .NET DataSet, typed by its inline schema. `value` is the member of an output that
 * holds it, or its element as a node. A column without a value is `null`.
 */
export function readDataSet<Tables = Record<string, Row[]>>(value: unknown, options: DataSetOptions = {}): Tables {
  refuseUnknown(options, ['timeZone', 'exact'], 'readDataSet');
  if (options.timeZone !== undefined) checkTimeZone(options.timeZone);
  const elements = elementsIn(value);
  const diffgram = elements.find((element) => element.is(DIFFGRAM_NS, 'diffgram'));
  if (!diffgram) {
    throw new ValidationError('Expected the value that holds a DataSet, with a diffgram among its elements.', {
      path: 'readDataSet',
    });
  }
  const reader = new TableReader(
    elements.filter(({ name }) => isXsd(name.namespace)),
    options,
  );
  // Beside the data, a diffgram has the rows as they were before, and their errors.
  const data = diffgram.elements().find(({ name }) => name.namespace !== DIFFGRAM_NS);
  try {
    for (const row of data?.elements() ?? []) reader.table(row.name.localName)(row);
  } catch (error) {
    throw toMappingError(error, NO_SCOPE);
  }
  return Object.fromEntries(reader.rows) as Tables;
}

class TableReader {
  readonly rows = new Map<string, Row[]>();
  readonly #tables = new Map<string, AddRow>();
  readonly #decoder: Decoder;
  readonly #scope: DecodingScope;

  constructor(roots: readonly XmlElement[], { exact, timeZone }: DataSetOptions) {
    const components = new Components(new Prefixes());
    const documents = roots.map((root) => ({
      root,
      namespace: root.attribute('targetNamespace') ?? '',
      isChameleon: false,
    }));
    for (const document of documents) components.add(document);
    const source = new XsdSource(components);
    const schema = new Schema(source);
    this.#decoder = new Decoder(schema, styleOf(schema, { exact }));
    this.#scope = { ...NO_SCOPE, timeZone };
    for (const { root, namespace } of documents) {
      const globals = xsdChildren(root).filter(({ name }) => name.localName === 'element');
      const top = globals.find((node) => node.attribute('IsDataSet', MSDATA_NS) === 'true') ?? globals.at(-1);
      const type = top && schema.type(source.element(components.prefixes.name(namespace, nameOf(top))).type);
      const tables = type?.kind === 'complex' ? schema.layout(type).fields : [];
      for (const { localName, element } of tables) if (element) this.table(localName, element.type);
    }
  }

  /** A table or column that the schema lacks is read as `anyType` is. */
  table(name: string, typeName: Name = ''): AddRow {
    const known = this.#tables.get(name);
    if (known) return known;
    const { schema, style } = this.#decoder;
    const type = schema.type(typeName);
    const layout = type.kind === 'complex' ? schema.layout(type) : undefined;
    const rows: Row[] = [];
    const columns = new Map<string, Read>();
    const nested = new Set<string>();
    const attributes = (layout?.attributes ?? []).map((field) => ({
      ...field,
      read: textReader(field.attribute.type, schema, style),
    }));
    const readAny = this.#decoder.reader({ type: '' });
    const addRow: AddRow = (element) => {
      const cells = new Map<string, unknown>(Array.from(columns.keys(), (column) => [column, null]));
      const read = (column: string, at: XmlElement, value: () => unknown): void => {
        try {
          cells.set(column, value());
        } catch (error) {
          if (error instanceof Misfit) error.at(`${name}/${column}`, at, at);
          throw within(within(within(error, decodeName(column)), rows.length), decodeName(name));
        }
      };
      for (const { localName, namespace, read: parse } of attributes) {
        // A column that only ties nested tables together is hidden.
        const text = element.attribute(localName, namespace) ?? element.attribute(`hidden${localName}`, MSDATA_NS);
        read(localName, element, () => (text === undefined ? null : parse(text, this.#scope, element.bindings)));
      }
      if (layout?.text)
        read(`${name}_text`, element, () =>
          textReader(layout.text as Name, schema, style)(element.text(), this.#scope),
        );
      const children = element.elements();
      for (const cell of children.filter((child) => !nested.has(child.name.localName))) {
        read(cell.name.localName, cell, () =>
          (columns.get(cell.name.localName) ?? readAny)(cell.tree, cell.index, this.#scope),
        );
      }
      rows.push(Object.fromEntries(Array.from(cells, ([column, value]) => [decodeName(column), value])));
      for (const row of children.filter((child) => nested.has(child.name.localName)))
        this.table(row.name.localName)(row);
    };
    this.#tables.set(name, addRow);
    this.rows.set(decodeName(name), rows);
    for (const { localName, element, max } of layout?.fields ?? []) {
      if (!element) continue;
      if (max > 1) {
        nested.add(localName);
        this.table(localName, element.type);
      } else columns.set(localName, this.#decoder.reader({ type: element.type }));
    }
    return addRow;
  }
}

/** The elements among the members of an output, which are nodes, or XML text if it is exact or has been through JSON. */
function elementsIn(value: unknown): XmlElement[] {
  if (Array.isArray(value)) return value.flatMap(elementsIn);
  if (isRecord(value) && !(value instanceof XmlNode)) {
    return ['schema', XML_KEY, ANY_KEY, UNKNOWN_KEY].flatMap((key) => elementsIn(value[key]));
  }
  const isXml = typeof value === 'string' && value.trimStart().startsWith('<');
  const element =
    value instanceof XmlNode ? value.element : isXml ? parseXml(value, NO_LIMITS).elements()[0] : undefined;
  if (!element) return [];
  return isXsd(element.name.namespace) || element.name.namespace === DIFFGRAM_NS ? [element] : element.elements();
}

/** .NET writes a character that a name cannot hold as `_x0020_`. */
function decodeName(name: string): string {
  return name.replace(/_x(000[\da-f]{5}|0010[\da-f]{4}|[\da-f]{4})_/gi, (_, code: string) =>
    String.fromCodePoint(Number.parseInt(code, 16)),
  );
}
