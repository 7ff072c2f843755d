import ipaddr from "ipaddr.js";

export type Network = [ipaddr.IPv4 | ipaddr.IPv6, number];

/** A CIDR or a single address. Throws on anything else. */
export function parseNetwork(text: string): Network {
  const network = text.includes("/") ? text : `${text}/${text.includes(":") ? 128 : 32}`;
  // ipaddr.js would also take `10` or `0x0a.1`, which in a setting are typing mistakes.
  if (!ipaddr.IPv4.isValidCIDRFourPartDecimal(network) && !ipaddr.IPv6.isValidCIDR(network)) {
    throw new Error("Not a CIDR.");
  }
  return ipaddr.parseCIDR(network);
}

export function inNetworks(address: string, networks: Network[]): boolean {
  if (networks.length === 0 || !ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return networks.some((network) => parsed.kind() === network[0].kind() && parsed.match(network));
}

export function isPublicAddress(address: string): boolean {
  return ipaddr.process(address).range() === "unicast";
}

/** Takes a URL's `hostname`. */
export function isLoopbackHost(hostname: string): boolean {
  return (
    hostname === "localhost" ||
    hostname.endsWith(".localhost") ||
    hostname === "[::1]" ||
    /^127(\.\d+){3}$/.test(hostname)
  );
}

/** Some proxies add the port, as in `192.0.2.1:4711` or `[2001:db8::1]:4711`. */
function withoutPort(hop: string): string {
  return /^\[(.+)\](?::\d+)?$/.exec(hop)?.[1] ?? /^([\d.]+):\d+$/.exec(hop)?.[1] ?? hop;
}

/** The nearest hop that is not a trusted proxy. Anything further left was written by the visitor. */
export function clientAddress(peer: string, forwardedFor: string | undefined, trusted: Network[]): string {
  let address = peer.replace(/^::ffff:(?=\d+\.)/, "");
  for (const hop of forwardedFor?.split(",").reverse() ?? []) {
    const candidate = withoutPort(hop.trim());
    if (!inNetworks(address, trusted) || !ipaddr.isValid(candidate)) break;
    address = ipaddr.process(candidate).toString();
  }
  return address;
}

/** What a rate limit counts by. One IPv6 subscriber holds a whole /64. */
export function addressBucket(address: string | null): string {
  if (!address?.includes(":")) return address ?? "local";
  return ipaddr.IPv6.parse(address).parts.slice(0, 4).join(":");
}
