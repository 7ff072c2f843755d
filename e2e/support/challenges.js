import * as accounts from "./accounts.js";
import { dataOf, person, visitor } from "./accounts.js";

/** The steps of a second factor, for one server and its inbox. */
export function challengesAt(portico, inbox) {
  const withTotp = (fields) => accounts.personWithTotp(portico, fields);
  const freshCode = (user) => accounts.freshCode(portico, user);
  const sentCode = async (address) => (await inbox.take(address, /sign-in code/)).code;

  async function challenge(user, agent = visitor(portico)) {
    const data = dataOf(await agent.signIn(user));
    return { ...data, agent, answer: (answer) => agent.auth("mfa", { mfaToken: data.mfaToken, ...answer }) };
  }

  async function withMessageFactor(type) {
    const user = await person(portico);
    const address = type === "email" ? user.email : accounts.newPhone();
    return { ...user, address, ...(await accounts.addMessageFactor(user.agent, inbox, address)) };
  }

  return { withTotp, freshCode, sentCode, challenge, withMessageFactor };
}
