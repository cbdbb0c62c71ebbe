// Makes up a schema, and documents of it, from a source of numbers.

/** Gives a whole number below its argument. */
export type Below = (limit: number) => number;

/** Texts of each type: some that JavaScript would change, and some that are not of the type at all. */
const TEXTS: Record<string, string[]> = {
  'xs:string': ['', ' a &amp; &lt;b&gt; ', 'é🍵&#13;'],
  'xs:token': ['a  b', ''],
  'xs:int': ['0', '-2147483648', ''],
  'xs:boolean': ['true', 'false'],
  'xs:long': ['9007199254740993', '007', '+1'],
  'xs:decimal': ['1.50', '0E-8', '12345678901234567890.123456789'],
  'xs:double': ['1.5', 'INF', 'NaN', '-0', '1e400', '0.12345678901234567890123'],
  'xs:dateTime': ['2031-04-05T06:07:08.1234567+05:45', '2031-04-05T24:00:00', '0000-00-00T00:00:00'],
  'xs:date': ['2031-04-05-03:30', '0000-00-00'],
  'xs:time': ['06:07:08.900'],
  'xs:duration': ['-P1Y0M'],
  'xs:base64Binary': ['Af8=', ''],
  'xs:hexBinary': ['01ff'],
  't:Colour': ['Red', 'Unlisted'],
  't:Serial': ['000123'],
  't:Sizes': ['1 2 3', ''],
  't:Limit': ['007', 'none'],
};
const SIMPLE_TYPES = `
  <simpleType name="Colour"><restriction base="string"><enumeration value="Red"/></restriction></simpleType>
  <simpleType name="Serial"><restriction base="int"><pattern value="\\d{6}"/></restriction></simpleType>
  <simpleType name="Sizes"><list itemType="int"/></simpleType>
  <simpleType name="Limit"><union memberTypes="int string"/></simpleType>`;
const OPEN_ELEMENTS = ['<o:free o:k="1">a<o:in/>b</o:free>', '<free xmlns="urn:o"><in xsi:type="xs:int">1</in></free>'];
const OCCURS = [
  [1, 1],
  [1, 1],
  [0, 1],
  [0, 3],
  [1, 2],
  [2, 2],
];

export function randomSchema(below: Below) {
  const pick = <Item>(items: readonly Item[]) => items[below(items.length)];
  const times = <Item>(count: number, make: () => Item) => Array.from({ length: count }, make);
  const isQualified = below(2) === 0;
  const types = [];
  let names = 0;

  function element() {
    const type = below(3) > 0 ? pick(Object.keys(TEXTS)) : pick(['xs:anyType', ...types.map(({ name }) => name)]);
    const form = below(5) === 0 ? pick(['qualified', 'unqualified']) : undefined;
    const preset = type in TEXTS && below(4) === 0 ? TEXTS[type][0] : undefined;
    return { name: `e${names++}`, type, form, preset, nillable: below(3) === 0, occurs: pick(OCCURS) };
  }

  function particle(depth: number) {
    if (depth > 0 && below(12) === 0) return { any: true, occurs: pick(OCCURS) };
    if (depth > 1 || (depth > 0 && below(4) > 0)) return element();
    const occurs = below(3) === 0 ? pick(OCCURS) : [1, 1];
    return {
      group: pick(['sequence', 'sequence', 'choice']),
      of: times(1 + below(3), () => particle(depth + 1)),
      occurs,
    };
  }

  function complexType(name: string) {
    const attributes = times(below(3), () => ({
      ...element(),
      type: pick(Object.keys(TEXTS)),
      required: below(2) === 0,
    }));
    const shape = below(8);
    const base =
      shape < 3 && name !== 'Op'
        ? pick([undefined, ...types.filter((one) => one.content?.group !== 'all' && !one.text)])
        : undefined;
    if (shape === 3) return { name, attributes, text: pick(Object.keys(TEXTS)) };
    const all = () => ({ group: 'all', occurs: [1, 1], of: times(3, () => ({ ...element(), occurs: [below(2), 1] })) });
    return {
      name,
      attributes,
      base,
      mixed: base ? base.mixed : shape === 4,
      content: shape === 5 ? all() : particle(0),
    };
  }

  for (let index = 0; index < 4; index += 1) types.push(complexType(`t:T${index}`));
  const root = complexType('Op');

  const lineage = (type) => (type.base ? [...lineage(type.base), type] : [type]);

  /** A document's root. Where `isFaulty`, some of what is required is missing, and unknown things are added. */
  function instance(isFaulty: boolean) {
    const isFault = () => isFaulty && below(8) === 0;
    const attributesOf = (type) =>
      lineage(type)
        .flatMap(({ attributes }) => attributes.filter(({ required }) => (required ? !isFault() : below(2) === 0)))
        .map(({ name, type }) => ` ${name}="${pick(TEXTS[type])}"`)
        .join('') + (isFault() ? ' o:added="1"' : '');

    function inside(type) {
      if (type.text) return pick(TEXTS[type.text]);
      const children = lineage(type).flatMap(({ content }) => run(content));
      // Nothing but unknown elements is refused.
      if (children.length > 0 && isFault()) children.splice(below(children.length + 1), 0, '<added>1</added>');
      return children.map((child) => (type.mixed ? pick(['', 'text', '\n  ']) : '') + child).join('');
    }

    function run(particle): string[] {
      const [min, max] = particle.occurs;
      return times(isFault() ? 0 : min + below(max - min + 1), () => {
        if (particle.any) return [pick(OPEN_ELEMENTS)];
        if (!particle.group) return [one(particle)];
        if (particle.group === 'choice') return run(pick(particle.of));
        return (particle.group === 'all' && below(2) === 0 ? particle.of.toReversed() : particle.of).flatMap(run);
      }).flat();
    }

    function one({ name, type: declared, form, nillable }) {
      const tag = (form ? form === 'qualified' : isQualified) ? `t:${name}` : name;
      const isAny = declared === 'xs:anyType';
      if (isAny && below(3) === 0)
        return `<${tag}${pick(['', ' k="1"', ' xsi:type="o:Lacking"'])}>${pick(['', '5', ...OPEN_ELEMENTS])}</${tag}>`;
      const family = types.filter((type) => lineage(type).some(({ name }) => name === declared) && depth < 4);
      const actual = isAny
        ? pick([...Object.keys(TEXTS), types[0].name].slice(0, depth < 2 ? undefined : -1))
        : (pick([...family, undefined])?.name ?? declared);
      const type = types.find(({ name }) => name === actual);
      const isNil = (nillable && below(3) === 0) || isFault();
      const start =
        tag +
        (actual !== declared || (type && !isNil && below(4) === 0) ? ` xsi:type="${actual}"` : '') +
        (type ? attributesOf(type) : '');
      if (isNil) return `<${start} xsi:nil="true"/>`;
      depth += 1;
      const content = type ? inside(type) : pick(TEXTS[actual]);
      depth -= 1;
      return `<${start}>${content}</${tag}>`;
    }

    let depth = 0;
    return `<t:Op${attributesOf(root)}>${inside(root)}</t:Op>`;
  }

  const xsd = `${SIMPLE_TYPES}${types.map(typeXsd).join('')}<element name="Op">${typeXsd(root)}</element>`;
  return { xsd, form: isQualified ? 'qualified' : 'unqualified', instance };
}

function particleXsd({ any, group, of, name, type, form, preset, nillable, occurs: [min, max] }) {
  const occurs = `minOccurs="${min}" maxOccurs="${max}"`;
  if (any) return `<any namespace="##other" ${occurs}/>`;
  if (group) return `<${group} ${occurs}>${of.map(particleXsd).join('')}</${group}>`;
  const extras = (form ? ` form="${form}"` : '') + (preset === undefined ? '' : ` default="${preset}"`);
  return `<element name="${name}" type="${type}" nillable="${nillable}" ${occurs}${extras}/>`;
}

function typeXsd({ name, attributes, base, mixed = false, text, content }) {
  const declared = attributes.map(({ name, type, required }) => {
    return `<attribute name="${name}" type="${type}" ${required ? 'use="required"' : `default="${TEXTS[type][0]}"`}/>`;
  });
  const own = (content ? particleXsd(content) : '') + declared.join('');
  const kind = text ? 'simpleContent' : 'complexContent';
  const body = text || base ? `<${kind}><extension base="${text ?? base.name}">${own}</extension></${kind}>` : own;
  return `<complexType${name === 'Op' ? '' : ` name="${name.slice(2)}"`} mixed="${mixed}">${body}</complexType>`;
}
