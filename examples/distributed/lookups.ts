import { Queue, QueueEvents } from 'bullmq';
import type { Outcome, RateLimit } from 'soap-hydra';

export const QUEUE = 'customer-lookups';

/** What a worker sends back. It travels as JSON, so the id is text. */
export interface Found {
  readonly id: string;
  readonly email: string;
}

/** Like `hydra.batch`, but any worker on this Redis may do each lookup. `rateLimit` holds for all of them together. */
export async function lookUpAll(redisUrl: string, emails: readonly string[], { limit, interval = 1000 }: RateLimit) {
  const connection = { url: redisUrl };
  const queue = new Queue<string, Found>(QUEUE, { connection });
  const events = new QueueEvents(QUEUE, { connection });
  try {
    await events.waitUntilReady();
    await queue.setGlobalRateLimit(limit, interval);
    const keep = { age: 24 * 60 * 60 };
    const opts = {
      attempts: 3,
      backoff: { type: 'exponential', delay: 200 },
      removeOnComplete: keep,
      removeOnFail: keep,
    };
    const jobs = await queue.addBulk(emails.map((email) => ({ name: 'lookup', data: email, opts })));
    const outcomes: Outcome<string, Found>[] = [];
    for (const job of jobs) {
      try {
        outcomes.push({ item: job.data, ok: true, value: await job.waitUntilFinished(events) });
      } catch (error) {
        outcomes.push({ item: job.data, ok: false, error });
      }
    }
    return outcomes;
  } finally {
    await Promise.all([queue.close(), events.close()]);
  }
}
