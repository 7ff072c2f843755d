import { OperationDetails } from "@/components/docs/operation-details";
import { Logo } from "@/components/ui/logo";
import { apiDocument } from "../../api/openapi.json/document";
import { pageContext } from "../../page-context";
/** The OpenAPI document as a page. It needs no script, and loads nothing from elsewhere. */
export default async function ApiReferencePage() {
  const { tenant } = await pageContext();
  const { paths, info } = await apiDocument(tenant.issuer);
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ path, method, operation })),
  );
  const tags = [...new Set(operations.flatMap(({ operation }) => operation.tags))];
  return (
    <div className="mx-auto grid max-w-6xl grid-cols-1 gap-10 px-4 py-10 md:grid-cols-[11rem_minmax(0,1fr)] md:px-8">
      <title>API reference · Portico</title>
      <nav
        aria-label="Subjects"
        className="flex content-start gap-0.5 whitespace-nowrap max-md:-my-6 max-md:overflow-x-auto md:sticky md:top-6 md:max-h-[calc(100dvh-3rem)] md:flex-col md:overflow-y-auto"
      >
        {tags.map((tag) => (
          <a key={tag} href={`#${tag}`} className="nav-link py-1.5 -outline-offset-2">
            {titleOf(tag)}
          </a>
        ))}
      </nav>
      <main className="grid grid-cols-1 content-start gap-8">
        <div className="grid gap-3 leading-relaxed text-muted">
          <h1 className="flex items-center gap-3 text-2xl font-semibold tracking-tight text-ink">
            <Logo size={26} />
            API reference
          </h1>
          <p>
            Portico {info.version}. Call <code>/api/admin</code> with <code>Authorization: Bearer</code> and
            an API key or the admin token, and <code>/api/auth</code> with the session cookie. An answer is{" "}
            <code>{"{ success, data }"}</code> or <code>{"{ success, error }"}</code>.
          </p>
          <p className="flex flex-wrap gap-x-5">
            <a href="/api/openapi.json" className="link">
              OpenAPI 3.1 document
            </a>
            <a href="/.well-known/openid-configuration" className="link">
              OpenID discovery
            </a>
          </p>
        </div>
        {tags.map((tag) => (
          <section key={tag} id={tag} className="grid scroll-mt-6 grid-cols-1 gap-3">
            <h2 className="text-lg font-semibold">{titleOf(tag)}</h2>
            <div className="panel divide-y">
              {operations
                .filter(({ operation }) => operation.tags.includes(tag))
                .map((entry) => (
                  <OperationDetails key={entry.operation.operationId} {...entry} />
                ))}
            </div>
          </section>
        ))}
      </main>
    </div>
  );
}

const TITLES: Partial<Record<string, string>> = {
  "api-keys": "API keys",
  auth: "Session API",
  apis: "APIs",
  tenant: "Own tenant",
};

function titleOf(tag: string): string {
  return TITLES[tag] ?? tag.charAt(0).toUpperCase() + tag.slice(1).replaceAll("-", " ");
}
