import { z } from "zod";

export const PageQuery = z.object({
  page: z.coerce.number().int().min(1).max(10_000_000).default(1),
  pageSize: z.coerce.number().int().min(1).max(100).default(20),
  search: z.string().trim().max(200).optional(),
});
export type PageQuery = z.output<typeof PageQuery>;

export interface Page<Item> {
  items: Item[];
  pagination: { page: number; pageSize: number; total: number; totalPages: number };
  /** What else the list has to say of itself. */
  meta?: object;
}

export async function loadPage<Item>(
  { page, pageSize }: PageQuery,
  counting: Promise<number>,
  load: (window: { skip: number; take: number }) => Promise<Item[]>,
): Promise<Page<Item>> {
  const [total, items] = await Promise.all([counting, load({ skip: (page - 1) * pageSize, take: pageSize })]);
  return { items, pagination: { page, pageSize, total, totalPages: Math.ceil(total / pageSize) } };
}

/** For a list that is short enough to be loaded whole. */
export function pageOf<Item>(
  all: Item[],
  query: PageQuery,
  textOf: (item: Item) => string,
): Promise<Page<Item>> {
  const found = all.filter((item) =>
    textOf(item)
      .toLowerCase()
      .includes(query.search?.toLowerCase() ?? ""),
  );
  return loadPage(query, Promise.resolve(found.length), ({ skip, take }) =>
    Promise.resolve(found.slice(skip, skip + take)),
  );
}

/** Prisma hands `contains` to LIKE as it is, so a typed % or _ would act as a wildcard. */
export function containing(text: string) {
  return { contains: text.replace(/[\\%_]/g, "\\$&"), mode: "insensitive" as const };
}
