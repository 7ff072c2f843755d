import { z } from "zod";
import { isCommonPassword } from "./common";

const MIN_PASSWORD_LENGTH = 12;
export const MAX_PASSWORD_LENGTH = 1024;

/** NIST SP 800-63B counts code points, so an emoji is one character and not two. */
function characterCount(password: string): number {
  return password.length > 2 * MAX_PASSWORD_LENGTH ? Infinity : [...password].length;
}

/** Never trimmed, and no rules on composition. */
export const NewPassword = z
  .string()
  .refine((password) => characterCount(password) >= MIN_PASSWORD_LENGTH, {
    error: `Use at least ${MIN_PASSWORD_LENGTH} characters.`,
    params: { code: "password_too_short" },
  })
  .refine((password) => characterCount(password) <= MAX_PASSWORD_LENGTH, {
    error: `Use at most ${MAX_PASSWORD_LENGTH} characters.`,
    params: { code: "password_too_long" },
  })
  .refine((password) => !isCommonPassword(password), {
    error: "This password is too common. Choose one that is harder to guess.",
    params: { code: "password_too_common" },
  });
