/** Tenants share no file, even if they name the same one. */
export const fileOfTenant = (tenant: number, file: string): string => `${tenant}:${file}`;

/** The name that the tenant's own trace has for it. */
export const ownNameOf = (tenant: number, file: string): string =>
  file.startsWith(fileOfTenant(tenant, '')) ? file.slice(fileOfTenant(tenant, '').length) : file;
