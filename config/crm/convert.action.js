// Runs with the caller's rights, in one transaction: if any step is refused, nothing is written.
export async function convertLead({ input, graphql, reject }) {
  const id = input.lead_id;
  const { lead } = await graphql(
    `query ($id: ID!) { lead(id: $id) { firstName lastName company email phone employees status } }`,
    { id },
  );
  if (lead.status === "QUALIFIED") reject("This lead is already qualified.");

  const { firstName, lastName, email, phone, employees } = lead;
  const account = { create: { name: input.account_name ?? lead.company, employees } };
  const { createContact } = await graphql(
    `mutation ($id: ID!, $contact: ContactCreateInput!) {
      updateLead(id: $id, input: { status: QUALIFIED }) { id }
      createContact(input: $contact) { id accountId }
    }`,
    { id, contact: { firstName, lastName, email, phone, account } },
  );
  return { account_id: createContact.accountId, contact_id: createContact.id };
}
