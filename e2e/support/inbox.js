// A real SMTP server and a stand-in for Twilio, both on loopback, and what they have received.
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";
import { httpServer } from "./http-server.js";
import { freePort, waitFor } from "./install.js";

const TWILIO = { account: `AC${"0".repeat(32)}`, token: "token-for-tests", service: `MG${"0".repeat(32)}` };

function message(to, text, rest) {
  const link = /https?:\/\/\S+/.exec(text)?.[0];
  const code = /(?<![\w-])\d{6}$/m.exec(text.replace(link, ""))?.[0];
  return { to, text, link, code, token: link && new URL(link).searchParams.get("token"), ...rest };
}

function smtpServer(inbox) {
  const refusal = (responseCode, text) => Object.assign(new Error(text), { responseCode });
  const server = new SMTPServer({
    disableReverseLookup: true,
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) =>
      password === "p@ss/word" ? done(null, { user: username }) : done(refusal(535, "Wrong password")),
    onRcptTo: ({ address }, _, done) =>
      done(inbox.smtpReply(address) && refusal(...inbox.smtpReply(address))),
    async onData(stream, { envelope }, done) {
      const mail = await PostalMime.parse(Buffer.concat(await stream.toArray()));
      for (const { address } of envelope.rcptTo)
        inbox.unread.push(message(address, mail.text, { mail, subject: mail.subject }));
      done();
    },
  });
  // A Portico that is stopped drops its connections.
  return server.on("error", () => undefined);
}

/** Answers as Twilio documents the creation of a Message resource, and its errors. */
async function twilio(inbox, request, response) {
  const form = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
  const answer = (status, body) =>
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  const refuse = (status, code, text) => answer(status, { code, message: text, status });
  if (request.method !== "POST" || request.url !== `/2010-04-01/Accounts/${TWILIO.account}/Messages.json`) {
    return refuse(404, 20404, "Not found");
  }
  if (request.headers.authorization !== `Basic ${btoa(`${TWILIO.account}:${TWILIO.token}`)}`)
    return refuse(401, 20003, "Authenticate");
  if (form.get("MessagingServiceSid") !== TWILIO.service) return refuse(400, 21603, "A sender is required");
  const status = inbox.twilioReply(form.get("To"));
  if (status) return refuse(status, status === 400 ? 21211 : 20429, "Refused");
  inbox.unread.push(message(form.get("To"), form.get("Body")));
  answer(201, { sid: `SM${"0".repeat(32)}`, status: "accepted", to: form.get("To"), body: form.get("Body") });
}

export async function openInbox() {
  const port = await freePort();
  let smtp;
  const inbox = {
    unread: [],
    /** A test replaces these to have a recipient refused: with a code and a text, and with a status. */
    smtpReply: () => undefined,
    twilioReply: () => undefined,

    startSmtp: () => new Promise((resolve) => (smtp = smtpServer(inbox)).listen(port, "127.0.0.1", resolve)),
    stopSmtp: () => new Promise((resolve) => smtp.close(resolve)),

    /** Waits for a message to the address whose subject, or text for an SMS, matches. */
    async take(to, about = /./) {
      const find = () =>
        inbox.unread.find((found) => found.to === to && about.test(found.subject ?? found.text));
      const found = await waitFor(find, `a message to ${to} like ${about}`, 30);
      inbox.unread.splice(inbox.unread.indexOf(found), 1);
      return found;
    },

    /** All that is left for the address once Portico has nothing more to send. */
    async rest(portico, to) {
      const pending = "SELECT FROM pgboss.job WHERE name LIKE 'send-%' AND state <> 'completed'";
      await waitFor(async () => (await portico.sql(pending)).length === 0, "the queue to empty");
      return inbox.unread.filter((found) => found.to === to);
    },

    async close() {
      sms.close();
      await inbox.stopSmtp();
    },
  };
  const sms = await httpServer((request, response) => twilio(inbox, request, response));
  await inbox.startSmtp();
  inbox.env = {
    SMTP_URL: `smtp://portico:p%40ss%2Fword@127.0.0.1:${port}`,
    MAIL_FROM: "id@example.com",
    TWILIO_API_URL: sms.origin,
    TWILIO_ACCOUNT_SID: TWILIO.account,
    TWILIO_AUTH_TOKEN: TWILIO.token,
    TWILIO_MESSAGING_SERVICE_SID: TWILIO.service,
  };
  return inbox;
}
