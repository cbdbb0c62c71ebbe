// Each client does the same work, with keep-alive and default options otherwise, and gives records of the same shape.
import { Agent } from 'node:http';
import { hydraShape } from './shapes.mjs';

const NAMESPACE = 'urn:example:shop';

const operationOf = ({ protocol }) => (protocol === 'pretty' ? 'ListBranches' : 'ListCustomers');

async function hydraSoap(origin, work, load) {
  const { entity, one, SoapService, xs } = await load('');
  const service = new SoapService({ endpoint: `${origin}/soap`, namespace: NAMESPACE });
  const operation = operationOf(work);
  const customer = entity({
    ...(work.protocol === 'pretty' && { '@region': one('@region', xs.string), '@rank': one('@rank', xs.int) }),
    Id: one('Id', xs.int),
    Name: one('Name', xs.string),
    EmailAddress: one('EmailAddress', xs.string),
    Balance: one('Balance', xs.decimal),
    Active: one('Active', xs.boolean),
    Created: one('Created', xs.dateTime),
  });
  return {
    list: async (body, path = 'Customer') => (await service.call(operation, body)).all(path, customer),
    stream: (body) => service.stream(operation, body, 'Customer', customer),
  };
}

async function hydraInvoke(origin, work, load) {
  const { loadWsdl } = await load('/wsdl');
  const client = (await loadWsdl(work.wsdl)).client({ endpoint: `${origin}/soap` });
  const operation = operationOf(work);
  return { list: async (body) => (await client.invoke(operation, body)).Customer };
}

async function nodeSoap(origin, work) {
  const { createClientAsync } = await import('soap');
  const client = await createClientAsync(work.wsdl, { endpoint: `${origin}/soap` });
  const options = { forever: true, httpAgent: new Agent({ keepAlive: true }), maxBodyLength: Number.POSITIVE_INFINITY };
  const method = `${operationOf(work)}Async`;
  return { list: async (body) => (await client[method](body, options))[0].Customer };
}

async function hydraRpc(origin, _work, load) {
  const { XmlRpcService } = await load('');
  const service = new XmlRpcService({ endpoint: `${origin}/rpc` });
  return { list: ({ Count }) => service.call('list', [Count]) };
}

async function nodeXmlRpc(origin) {
  const { default: xmlrpc } = await import('xmlrpc');
  const { hostname: host, port } = new URL(origin);
  const agent = new Agent({ keepAlive: true });
  const client = xmlrpc.createClient({ host, port, path: '/rpc', agent });
  return {
    list: ({ Count }) =>
      new Promise((resolve, reject) =>
        client.methodCall('list', [Count], (error, value) => (error ? reject(error) : resolve(value))),
      ),
  };
}

/** The floor: it sends fixed text and downloads the reply, with no XML work. */
function bareUndici(path, tag) {
  return async (origin) => {
    const { Pool } = await import('undici');
    const pool = new Pool(origin);
    const download = async ({ Count }) =>
      (await pool.request({ path, method: 'POST', body: `<${tag}>${Count}</${tag}>` })).body.text();
    return { list: download };
  };
}

export const CLIENTS = {
  shape: { 'soap-hydra': hydraShape },
  soap: { 'soap-hydra': hydraSoap, invoke: hydraInvoke, soap: nodeSoap, undici: bareUndici('/soap', 'Count') },
  pretty: { 'soap-hydra': hydraSoap, invoke: hydraInvoke, soap: nodeSoap },
  rpc: { 'soap-hydra': hydraRpc, xmlrpc: nodeXmlRpc, undici: bareUndici('/rpc', 'int') },
};
