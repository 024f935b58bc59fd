/** Without a list, every owner is allowed. GitHub ignores the case of a login. */
export const allowsOwner = ({ allowedOwners }: { allowedOwners?: string[] }, owner: string): boolean =>
  allowedOwners?.some((allowed) => allowed.toLowerCase() === owner.toLowerCase()) ?? true;
