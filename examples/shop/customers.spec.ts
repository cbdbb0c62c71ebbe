import 'soap-hydra/vitest';
import { xs } from 'soap-hydra';
import { answer, StubHydra } from 'soap-hydra/testing';
import { expect, test } from 'vitest';
import { Customer, Customers } from './customers.js';
import { BadToken, NotFound } from './shop.js';

// Each test has a hydra of its own, so tests can run in parallel.
function setUp() {
  const hydra = new StubHydra({ fixtures: new URL('fixtures/', import.meta.url) });
  return { hydra, customers: new Customers('test-token', { endpoint: 'https://shop.example/soap', hydra }) };
}

test('maps a customer', async () => {
  const { hydra, customers } = setUp();
  hydra.stub('GetCustomerDetail', answer.fixture('customer.xml'));

  const customer = await customers.findByEmail('buyer@example.com');

  expect(customer).toEqual(
    new Customer(9007199254740993n, 'buyer@example.com', new Date('2020-01-02T03:04:05Z'), ['wholesale']),
  );
  expect(customer.isWholesale).toBe(true);
});

test('sends the address and the token', async () => {
  const { hydra, customers } = setUp();
  hydra.stub('GetCustomerDetail', answer.fixture('customer.xml'));

  await customers.findByEmail('buyer@example.com');

  expect(hydra).toHaveCalled('GetCustomerDetail', { times: 1 });
  expect(hydra.lastRequest()).toHaveXPath('EmailAddress', 'buyer@example.com');
  expect(hydra.lastRequest()).toHaveXPath('//soap:Header/ClientHeader/ClientToken', 'test-token');
});

test('turns faults into the shop’s own errors', async () => {
  const { hydra, customers } = setUp();
  hydra.stub('GetCustomerDetail', answer.fixture('not-found.xml'), answer.fault('Client.Token', 'Expired'));

  await expect(customers.findByEmail('nobody@example.com')).rejects.toThrow(NotFound);
  await expect(customers.findByEmail('buyer@example.com')).rejects.toThrow(BadToken);
});

test('tries again while the shop is down', async () => {
  const { hydra, customers } = setUp();
  hydra.stub('GetCustomerDetail', answer.status(503), answer.drop(), answer.fixture('customer.xml'));

  await expect(customers.findByEmail('buyer@example.com')).resolves.toBeInstanceOf(Customer);
  hydra.assertAllUsed();
});

test('in a batch, an unknown address fails alone', async () => {
  const { hydra, customers } = setUp();
  hydra.stub('GetCustomerDetail', (request) =>
    answer.result({ Customer: { '@id': 1, EmailAddress: request.one('EmailAddress', xs.string) } }),
  );
  hydra.stub({ xpath: { EmailAddress: 'nobody@example.com' } }, answer.fixture('not-found.xml'));

  const outcomes = await hydra.batch(['ann@example.com', 'nobody@example.com'], (email) =>
    customers.findByEmail(email),
  );

  expect(outcomes).toMatchObject([
    { ok: true, value: { email: 'ann@example.com' } },
    { ok: false, error: expect.any(NotFound) },
  ]);
});
