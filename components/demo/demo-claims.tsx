import { Avatar } from "../ui/avatar";

interface DemoClaimsProps {
  claims: Record<string, unknown>;
  csrfToken: string | undefined;
  home: string;
  logoutUrl: string;
}

const SHOWN_FIRST = ["sub", "name", "email", "email_verified"];

export function DemoClaims({ claims, csrfToken, home, logoutUrl }: DemoClaimsProps) {
  const name = String(claims.name ?? claims.email ?? claims.sub);
  const names = new Set([...SHOWN_FIRST.filter((claim) => claim in claims), ...Object.keys(claims)]);
  return (
    <>
      <div className="flex flex-wrap items-center justify-between gap-4">
        <div className="flex min-w-0 items-center gap-4">
          <Avatar name={name} size="large" />
          <div className="min-w-0">
            <h1 className="text-xl font-semibold tracking-tight wrap-anywhere">Signed in as {name}</h1>
            <p className="text-muted">
              Next,{" "}
              <a href="/admin/clients/new" className="link underline">
                register your own app
              </a>
              .
            </p>
          </div>
        </div>
        <form method="post" action="/demo/api/auth/signout" className="flex flex-wrap gap-2">
          <input type="hidden" name="csrfToken" value={csrfToken} />
          <button name="callbackUrl" value={home} className="button button-secondary">
            Leave the demo
          </button>
          <button name="callbackUrl" value={logoutUrl} className="button button-secondary">
            Sign out of Portico
          </button>
        </form>
      </div>
      <section className="panel">
        <h2 className="border-b px-5 py-3.5 font-semibold">Claims in the ID token</h2>
        <dl className="divide-y font-mono text-small">
          {[...names].map((claim) => (
            <div key={claim} className="grid gap-x-4 px-5 py-2 sm:grid-cols-[12rem_1fr]">
              <dt className="text-muted">{claim}</dt>
              <dd className="wrap-anywhere">
                {typeof claims[claim] === "string" ? claims[claim] : JSON.stringify(claims[claim])}
              </dd>
            </div>
          ))}
        </dl>
      </section>
    </>
  );
}
