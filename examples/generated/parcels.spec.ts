import 'soap-hydra/vitest';
import { answer, StubHydra } from 'soap-hydra/testing';
import { expect, test } from 'vitest';
import { Parcels } from './parcels.js';
import type { Rate, RateReply } from './parcels-client.js';

const standard: Rate = { Speed: 'Standard', Price: '4.90', Arrival: new Date('2031-06-12T16:00:00Z') };
const express: Rate = { Speed: 'Express', Price: '12.50', Arrival: new Date('2031-06-10T09:00:00Z') };

function setUp() {
  const hydra = new StubHydra();
  return { hydra, parcels: new Parcels('test-key', { hydra }) };
}

test('picks the rate that arrives first', async () => {
  const { hydra, parcels } = setUp();
  // The stub takes what the method gives, and writes the reply by the WSDL.
  hydra.stub('getRates', answer.result({ Rate: [standard, express] } satisfies RateReply));

  expect(await parcels.fastest('10115', 800)).toEqual(express);
});

test('sends the parcel and the key', async () => {
  const { hydra, parcels } = setUp();
  hydra.stub('getRates', answer.result({ Rate: [] } satisfies RateReply));

  await parcels.fastest('01067', 800);

  expect(hydra).toHaveCalled({ operation: 'getRates', xpath: { Postcode: '01067', Grams: 800 } });
  expect(hydra.lastRequest()).toHaveXPath('//soap:Header/Account/ApiKey', 'test-key');
});

test('has no rate for a parcel that is too heavy, and passes other faults on', async () => {
  const { hydra, parcels } = setUp();
  const tooHeavy = answer.fault('Client', 'Too heavy', { detail: { TooHeavy: { MaxGrams: 30_000 } } });
  hydra.stub('getRates', tooHeavy, answer.fault('Server', 'Closed'));

  expect(await parcels.fastest('10115', 90_000)).toBeUndefined();
  await expect(parcels.fastest('10115', 800)).rejects.toThrow('Server: Closed');
});
