/** A value with the XML-RPC type that it is to be sent as. Make one with `rpc`. */
export class RpcValue {
  /** @internal */
  readonly type: keyof RpcHelpers;
  /** @internal */
  readonly value: unknown;
  /** Keeps the type from matching every object. */
  declare private readonly brand: never;

  /** @internal */
  constructor(type: keyof RpcHelpers, value: unknown) {
    this.type = type;
    this.value = value;
  }
}

/** Each forces a type. The value is checked when it is sent, so that the error can give its path. */
export interface RpcHelpers {
  /** `<int>`: 32 bits. */
  int(value: number | bigint): RpcValue;
  /** `<i4>`: the other name of `<int>`. */
  i4(value: number | bigint): RpcValue;
  /** `<i8>`: 64 bits. */
  i8(value: number | bigint): RpcValue;
  /** `<double>`, also for a whole number. */
  double(value: number): RpcValue;
  /** Text that stands in its `<value>` with no type. */
  untyped(text: string): RpcValue;
  /** `<base64>`. Text is sent as its UTF-8 bytes. */
  base64(value: Uint8Array | string): RpcValue;
  /** `<dateTime.iso8601>`. Text is sent as it is, for a server that wants a spelling of its own. */
  dateTime(value: Date | string): RpcValue;
  /** Apache's `<ex:nil>`. */
  exNil(): RpcValue;
  /** Apache's `<ex:i1>`: 8 bits. */
  exI1(value: number | bigint): RpcValue;
  /** Apache's `<ex:i2>`: 16 bits. */
  exI2(value: number | bigint): RpcValue;
  /** Apache's `<ex:i8>`: 64 bits. */
  exI8(value: number | bigint): RpcValue;
  /** Apache's `<ex:float>`. */
  exFloat(value: number): RpcValue;
  /** Apache's `<ex:biginteger>`. */
  exBigInteger(value: number | bigint): RpcValue;
  /** Apache's `<ex:bigdecimal>`, from exact text such as `'12.50'`. */
  exBigDecimal(value: string): RpcValue;
  /** Apache's `<ex:dateTime>`, which keeps milliseconds and names its zone. */
  exDateTime(value: Date): RpcValue;
  /** Apache's `<ex:serializable>`: a serialized Java object. */
  exSerializable(bytes: Uint8Array): RpcValue;
  /** Apache's `<ex:dom>`: one XML element, given as text. */
  exDom(xml: string): RpcValue;
}

const wrapper = (type: keyof RpcHelpers) => (value?: unknown) => new RpcValue(type, value);

/** Wrappers that force a value's XML-RPC type, such as `rpc.double(1)`. */
export const rpc: RpcHelpers = {
  int: wrapper('int'),
  i4: wrapper('i4'),
  i8: wrapper('i8'),
  double: wrapper('double'),
  untyped: wrapper('untyped'),
  base64: wrapper('base64'),
  dateTime: wrapper('dateTime'),
  exNil: wrapper('exNil'),
  exI1: wrapper('exI1'),
  exI2: wrapper('exI2'),
  exI8: wrapper('exI8'),
  exFloat: wrapper('exFloat'),
  exBigInteger: wrapper('exBigInteger'),
  exBigDecimal: wrapper('exBigDecimal'),
  exDateTime: wrapper('exDateTime'),
  exSerializable: wrapper('exSerializable'),
  exDom: wrapper('exDom'),
};
