const POINTS_BY_SOURCE = { Referral: 30, Partner: 25, Event: 15, Web: 10 };

// A before-trigger may write `score`, which is readonly to clients.
export function scoreLead({ record }) {
  const size = record.employees >= 1000 ? 40 : record.employees >= 100 ? 25 : 10;
  const fit = ["Technology", "Finance"].includes(record.industry) ? 30 : 10;
  record.score = size + fit + (POINTS_BY_SOURCE[record.source] ?? 0);
}

// Called from a formula: its arguments come first, then the context.
export async function leastBusyRep(territory, { graphql, user }) {
  if (!territory) return user?.id;
  const { users } = await graphql(
    `query ($territory: UserTerritoryEnum!) {
      users(filter: { territory: { eq: $territory }, active: { eq: true }, kind: { eq: USER } }) {
        nodes { id leadsByOwner(filter: { status: { in: [NEW, WORKING] } }) { totalCount } }
      }
    }`,
    { territory: territory.toUpperCase() },
  );
  const [rep] = users.nodes.sort((a, b) => a.leadsByOwner.totalCount - b.leadsByOwner.totalCount);
  return (rep ?? user)?.id;
}
