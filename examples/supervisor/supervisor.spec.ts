import 'soap-hydra/vitest';
import { MappingError } from 'soap-hydra';
import { answer, RecordingHydra, StubHydra } from 'soap-hydra/testing';
import { describe, expect, test } from 'vitest';
import { Process, Supervisor, UnknownProcess } from './supervisor.js';

const endpoint = 'http://127.0.0.1:9001/RPC2';

describe('with stubs', () => {
  function setUp() {
    const hydra = new StubHydra();
    return { hydra, supervisor: new Supervisor({ endpoint, hydra }) };
  }

  test('maps a process', async () => {
    const { hydra, supervisor } = setUp();
    hydra.stub(
      { operation: 'supervisor.getProcessInfo', params: ['worker'] },
      answer.result({ name: 'worker', statename: 'RUNNING', pid: 42, start: 1_577_934_245 }),
    );

    expect(await supervisor.process('worker')).toEqual(
      new Process('worker', 'RUNNING', 42, new Date('2020-01-02T03:04:05Z')),
    );
  });

  test('starting a process twice is no error', async () => {
    const { hydra, supervisor } = setUp();
    hydra.stub('supervisor.startProcess', answer.result(true), answer.fault(60, 'ALREADY_STARTED: worker'));

    expect(await supervisor.start('worker')).toBe(true);
    expect(await supervisor.start('worker')).toBe(false);
    expect(hydra).toHaveCalled({ operation: 'supervisor.startProcess', params: ['worker'] }, { times: 2 });
  });

  test('a result of another shape is refused', async () => {
    const { hydra, supervisor } = setUp();
    hydra.stub('supervisor.getAllProcessInfo', answer.result([{ name: 'worker' }]));

    await expect(supervisor.processes()).rejects.toThrow(MappingError);
  });
});

// Recorded from a real supervisord with one program, `worker`. To record again, run with SOAP_HYDRA_RECORD=all.
describe('with recordings', () => {
  function setUp() {
    const recordings = new URL('recordings/', import.meta.url);
    return new Supervisor({ endpoint, hydra: new RecordingHydra({ recordings, showParams: true }) });
  }

  test('lists the processes', async () => {
    expect(await setUp().processes()).toMatchObject([{ name: 'worker', isRunning: true }]);
  });

  test('an unknown name fails only its own look-up', async () => {
    const [known, unknown] = await setUp().lookUp(['worker', 'nobody']);

    expect(known).toMatchObject({ ok: true, value: { name: 'worker' } });
    expect(unknown).toMatchObject({ ok: false, error: expect.any(UnknownProcess) });
  });
});
