// Reads replies of an eighth of the size limit. With the argument 8 they are of the full size, for a 512 MB heap.
import { read, response } from './support.js';

const scale = Number(process.argv[2] ?? 1);
const maxNodes = scale === 1 ? 500_000 : undefined;
const many = Math.min(400_000 * scale, 2_400_000);
const list = (count: number) => `<array><data>${'<value/>'.repeat(count)}</data></array>`;

const replies: Record<string, () => string> = {
  text: () => 'x'.repeat(8_000_000 * scale),
  references: () => '&#9;'.repeat(2_000_000 * scale),
  lines: () => 'x\r'.repeat(4_000_000 * scale),
  brackets: () => `<![CDATA[${']x'.repeat(4_000_000 * scale)}]]>`,
  attribute: () => `<string a="${'&lt;'.repeat(2_000_000 * scale)}"/>`,
  values: () => list(many),
  comments: () => 'x<!---->'.repeat(many),
  'too deep': () => '<array><data><value>'.repeat(400_000 * scale),
  'too many': () => list(1_000_000 * scale),
  attributes: () => `<nil ${'a="" '.repeat(1_000_000 * scale)}/>`,
};

for (const [name, make] of Object.entries(replies)) {
  const outcome = await read(response(make()), { maxNodes }).then(
    (value) => (value as string).length,
    (error) => error.limit ?? error,
  );
  console.log(name, outcome);
}
