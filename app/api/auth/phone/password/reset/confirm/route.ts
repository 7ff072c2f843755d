// A token works the same, whichever way it came.
export { POST } from "../../../../email/password-reset-confirm/route";
