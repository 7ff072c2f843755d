import type { ClientView } from "@/lib/clients/schema";
import type { FormValues } from "../api-form";
import { LinesField } from "../form-fields";
import { Section } from "../page-parts";

export function redirectsBody({ split }: FormValues) {
  return {
    redirectUris: split("redirectUris", /\n/),
    postLogoutRedirectUris: split("postLogoutRedirectUris", /\n/),
  };
}

export function RedirectFields({ client }: { client?: ClientView }) {
  return (
    <Section
      title="Addresses"
      description="Portico sends people back to these and nowhere else. On loopback, any port matches."
    >
      <LinesField
        name="redirectUris"
        label="Redirect URIs"
        placeholder="http://localhost:4000/api/auth/callback/portico"
        hint={
          <>
            One on each line. For next-auth, the path is <code>/api/auth/callback/portico</code>.
          </>
        }
        defaultValue={client?.redirectUris.join("\n")}
      />
      <LinesField
        name="postLogoutRedirectUris"
        label="Sign-out addresses"
        hint="Optional. What the app may send as post_logout_redirect_uri."
        defaultValue={client?.postLogoutRedirectUris.join("\n")}
      />
    </Section>
  );
}
