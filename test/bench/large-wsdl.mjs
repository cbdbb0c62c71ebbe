const numbered = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');

/** The WSDL with so many more operations, each with its own messages and types. */
export function enlarged(wsdl, count) {
  const fields = numbered(8, (n) => `\n          <xs:element name="Field${n}" type="xs:string" minOccurs="0"/>`);
  const additions = {
    '</xs:schema>': (n) => `
      <xs:complexType name="Type${n}"><xs:sequence>${fields}</xs:sequence></xs:complexType>
      <xs:element name="Get${n}" type="tns:Type${n}"/><xs:element name="Get${n}Response" type="tns:Type${n}"/>`,
    '<portType': (n) => `
      <message name="In${n}"><part name="parameters" element="tns:Get${n}"/></message>
      <message name="Out${n}"><part name="parameters" element="tns:Get${n}Response"/></message>`,
    '</portType>': (n) => `
      <operation name="Get${n}"><input message="tns:In${n}"/><output message="tns:Out${n}"/></operation>`,
    '</binding>': (n) => `
      <operation name="Get${n}"><soap:operation soapAction="urn:example:shop/Get${n}"/>
        <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>`,
  };
  return Object.entries(additions).reduce((text, [mark, add]) => text.replace(mark, numbered(count, add) + mark), wsdl);
}
