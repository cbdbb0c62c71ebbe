const CREATED = Date.parse('2020-01-02T03:04:05Z');

const isCustomer = (record, id, name) =>
  record.Id === id &&
  record.Name === name &&
  record.EmailAddress === `c${id}@example.com` &&
  Number(record.Balance) === 12.5 &&
  record.Active === true &&
  record.Created.getTime() === CREATED;

const IS_RIGHT = {
  shape: (number, id) => number === id,
  soap: (record, id) => isCustomer(record, id, `Shop ${id} & Co`),
  // Each client has its own place for attributes.
  pretty: (record, id) =>
    isCustomer(record, id, `商店 ${id} & Сын`) &&
    (record['@region'] ?? record.attributes.region) === 'Москва' &&
    Number(record['@rank'] ?? record.attributes.rank) === id % 7,
  rpc: (record, id) =>
    record.id === id && record.name === `Shop ${id} & Co` && record.balance === 12.5 && record.active === true,
};

export function checkRecord(protocol, record, id) {
  if (!IS_RIGHT[protocol](record, id)) throw new Error(`Record ${id} is wrong: ${JSON.stringify(record)}`);
}

/** Checks every field of every record; of a bare download, that its last record and its end arrived. */
export function checkResult(protocol, result, count) {
  if (typeof result === 'string') {
    if (result.slice(-400).includes(`Shop ${count - 1} &amp; Co`) && /(?:Envelope|Response)>$/.test(result.slice(-20)))
      return;
    throw new Error('The download is incomplete');
  }
  if (result.length !== count) throw new Error(`Got ${result.length} records, not ${count}`);
  for (let id = 0; id < count; id += 1) checkRecord(protocol, result[id], id);
}
