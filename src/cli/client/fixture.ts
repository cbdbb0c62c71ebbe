import { stat } from 'node:fs/promises';
import { ValidationError } from '../../common/errors.js';
import type { IncomingMessage, Plugin } from '../../service/plugin.js';
import { attachmentFinder, type ReceivedAttachment } from '../../soap/mime/read.js';
import { parseXml } from '../../xml/read/reader.js';
import { XOP_NS } from '../../xml/values/namespaces.js';
import { writeBytes } from '../../xml/values/values.js';
import { type Revise, serialize } from '../../xml/write/serialize.js';
import { xmlDeclaration } from '../../xml/write/writer.js';
import type { Context } from '../io/context.js';
import { writeText } from '../io/files.js';

type Reply = IncomingMessage & { readonly attachments?: readonly ReceivedAttachment[] };

/** A plugin that keeps the last reply, to write it as a file that `answer.fixture()` serves. */
export class FixtureRecorder implements Plugin {
  #reply: Reply | undefined;

  /** Finds out before the call what would lose its reply. */
  static async checkPath(path: string): Promise<void> {
    const status = await stat(path).catch((error: NodeJS.ErrnoException) => error);
    if (status instanceof Error ? status.code === 'ENOENT' : !status.isDirectory()) return;
    throw new ValidationError(`--save cannot write ${path}. Name a file in a folder that you may write to.`);
  }

  get xml(): string | undefined {
    return this.#reply?.xml;
  }

  ingress(message: Reply): void {
    this.#reply = message;
  }

  /** The file is UTF-8 and stands alone, since a fixture has neither a charset header nor MIME parts. */
  async save(path: string, showSecrets: boolean, context: Context): Promise<void> {
    const reply = this.#reply;
    if (!reply) return;
    const whole = withAttachments(reply, context).replace(/^\s*<\?xml\s[^>]*>\s*/, '');
    const text = showSecrets ? whole : context.hideInXml(await withoutSecrets(whole, reply));
    await writeText(path, /^\s*</.test(text) ? `${xmlDeclaration()}\n${text.trimEnd()}\n` : text);
    if (text !== whole) context.warn(`Secrets are hidden in ${path}. To keep them, add --show-secrets.`);
  }
}

/** Hides what a recording would, with stand-ins that still decode. */
async function withoutSecrets(xml: string, { outgoing, operation, response }: Reply): Promise<string> {
  const [{ Secrets }, { ReplySecrets }] = await Promise.all([
    import('../../testing/secrets.js'),
    import('../../testing/recording/reply-secrets.js'),
  ]);
  const request = { operation, url: response.url, headers: outgoing?.headers ?? {}, text: outgoing?.xml ?? '' };
  return new ReplySecrets(new Secrets({}), request).body(xml);
}

/** Puts each part that the envelope points at in its place, as base64. */
function withAttachments({ xml, attachments = [] }: Reply, context: Context): string {
  if (attachments.length === 0) return xml;
  const find = attachmentFinder(attachments);
  const left = new Set(attachments.map(({ bytes }) => bytes));
  const inline: Revise = (element) => {
    const include = element.child(XOP_NS, 'Include');
    const href = include?.attribute('href') ?? (element.content === '' ? element.attribute('href') : undefined);
    const bytes = href === undefined ? undefined : find(href);
    if (!bytes) return undefined;
    left.delete(bytes);
    const attributes = element.attributes.filter(({ name }) => include || name.qualified !== 'href');
    return { attributes, children: [writeBytes(bytes, 'base64')] };
  };
  const whole = serialize(parseXml(xml, { lenient: true }), inline);
  if (left.size > 0)
    context.warn(
      `The fixture lacks ${left.size} of the reply's attachments, which no element includes. A recording keeps them.`,
    );
  return whole;
}
