import { type Hydra, type Outcome, recover, XmlRpcFault, XmlRpcService } from 'soap-hydra';
import { z } from 'zod';

/** supervisord knows no process of that name. */
export class UnknownProcess extends XmlRpcFault {}

const FAULTS = { badName: 10, alreadyStarted: 60, notRunning: 70 };

const hasCode = (code: number) => (error: Error) => error instanceof XmlRpcFault && error.code === code;

/** The application's own object. It knows nothing of XML-RPC. */
export class Process {
  constructor(
    readonly name: string,
    readonly state: string,
    readonly pid: number | undefined,
    readonly startedAt: Date | undefined,
  ) {}

  get isRunning(): boolean {
    return this.state === 'RUNNING';
  }
}

// supervisord sends 0 for "none".
const processInfo = z
  .object({ name: z.string(), statename: z.string(), pid: z.int(), start: z.int() })
  .transform(
    ({ name, statename, pid, start }) =>
      new Process(name, statename, pid || undefined, start ? new Date(start * 1000) : undefined),
  );

/** A client for supervisord. The endpoint of its `inet_http_server` ends in `/RPC2`. */
export class Supervisor extends XmlRpcService {
  /** The supervisord of this machine, through the socket of its `unix_http_server`. */
  static local(socketPath = '/var/run/supervisor.sock', hydra?: Hydra): Supervisor {
    return new Supervisor({ endpoint: 'http://localhost/RPC2', socketPath, hydra });
  }

  processes(): Promise<Process[]> {
    return this.call('supervisor.getAllProcessInfo', [], { idempotent: true, schema: z.array(processInfo) });
  }

  /** Throws `UnknownProcess` for a name that is not configured. */
  process(name: string): Promise<Process> {
    return this.call('supervisor.getProcessInfo', [name], { idempotent: true, schema: processInfo });
  }

  /** Looks up many processes in one request. An unknown name fails only its own outcome. */
  lookUp(names: readonly string[]): Promise<Outcome<unknown, Process>[]> {
    const calls = names.map((name) => ({ method: 'supervisor.getProcessInfo', params: [name], schema: processInfo }));
    return this.multicall(calls, { idempotent: true, bareMulticall: true });
  }

  /** Gives false if it was running already. */
  start(name: string): Promise<boolean> {
    const started = this.call('supervisor.startProcess', [name], { schema: z.boolean() });
    return started.catch(recover(hasCode(FAULTS.alreadyStarted), false));
  }

  /** Gives false if it was not running. */
  stop(name: string): Promise<boolean> {
    const stopped = this.call('supervisor.stopProcess', [name], { schema: z.boolean() });
    return stopped.catch(recover(hasCode(FAULTS.notRunning), false));
  }

  protected override toError(fault: XmlRpcFault): Error {
    return fault.code === FAULTS.badName ? new UnknownProcess(fault) : fault;
  }
}
