import { openApiDocument, type RouteModule } from "@/lib/http/openapi";
declare global {
  interface ImportMeta {
    webpackContext(
      folder: string,
      options: { recursive: boolean; regExp: RegExp },
    ): { (file: string): unknown; keys(): string[] };
  }
}

/** Webpack lists the routes at build time, so none can be left out. */
const modules = import.meta.webpackContext("..", {
  recursive: true,
  regExp: /^\.\/(admin|auth|assets|provider-tokens)\/.*\/route\.ts$/,
});

export async function apiDocument(issuer: string) {
  const routes = await Promise.all(
    modules.keys().map(async (file) => ({
      path: `/api${file.slice(1, -"/route.ts".length)}`,
      handlers: (await modules(file)) as RouteModule,
    })),
  );
  return openApiDocument(issuer, routes);
}
