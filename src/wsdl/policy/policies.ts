import type { AddressingVersion, Alternative, Policy } from '../../soap/policy.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { addressingVersion, readAlternative, relevance } from './alternative.js';
import { Assertions } from './assertions.js';
import { type Choices, Expressions, type PolicyIndex } from './expressions.js';

/** The WSDL elements that stand for one thing, such as an operation in its port type and in its binding. */
export type Subjects = readonly (XmlElement | undefined)[];

/** Works out the effective policies of a WSDL's endpoints and operations. */
export class Policies {
  readonly #expressions: Expressions;
  readonly #addressing: Expressions;

  constructor(index: PolicyIndex) {
    this.#expressions = new Expressions(index, relevance);
    this.#addressing = new Expressions(index, (node) => addressingVersion(node) && 'always');
  }

  /** What holds for a message of these subjects, or `undefined` if nothing does. `output` is absent if it is one-way. */
  of(shared: Subjects, input: Subjects, output: Subjects | undefined): Policy | undefined {
    const alternatives = this.#expressions.of(shared).flatMap((choice) => {
      const reply = output && leastOf(this.#expressions.of(output, [choice]));
      return this.#expressions
        .of(input, [choice])
        .map((request) => readAlternative(new Assertions(request), reply && new Assertions(reply)));
    });
    const distinct = [...new Set(alternatives.map((alternative) => JSON.stringify(alternative)))];
    return distinct.every((text) => text === '{}') ? undefined : distinct.map((text): Alternative => JSON.parse(text));
  }

  /** The version of WS-Addressing that an endpoint speaks, even if it does not insist on it. Of both, the later. */
  offeredAddressing(endpoint: Subjects): AddressingVersion | undefined {
    const versions = this.#addressing
      .of(endpoint)
      .flatMap((choice) => choice.map(({ node }) => addressingVersion(node)));
    return versions.includes('1.0') ? '1.0' : versions.find(Boolean);
  }
}

/** The server chooses how it replies, so a client can count only on the least. */
function leastOf(choices: Choices): Choices[number] {
  return choices.reduce((least, choice) => (choice.length < least.length ? choice : least));
}
