// Files that exist to hold credentials. `git push --mirror` sends snapshots along, so these stay out of them.

const NAMES = [
  /^\.env([._-].*)?$|\.env$|^\.envrc$|^\.dev\.vars(\..*)?$|^\.flaskenv$/,
  /^[._]netrc$|^\.(npmrc|pypirc|pgpass|my\.cnf|s3cfg|htpasswd|git-credentials|vault-token|secrets?)$/,
  /^id_(rsa|dsa|ecdsa|ed25519)(?!.*\.pub$)/,
  /\.(pem|key|p8|p12|pfx|ppk|jks|keystore|kdbx|tfvars|tfvars\.json|tfstate|tfstate\.backup)$/,
  /^\.?(credentials|kubeconfig)$|(^|[._-])(credentials|secrets?)(\.\w+)?\.(json|ya?ml|toml|ini|properties)$/,
  /^(client_secret|service[_-]?account).*\.json$/,
];
const FOLDERS = /(^|\/)\.(ssh|aws|azure|gnupg|kube|secrets)\/|(^|\/)\.docker\/config\.json$/;
const EXAMPLE = /[._-](example|sample|template|dist|defaults)(\.\w+)?$/;
const CONTENT = /^\s*-----BEGIN [A-Z ]*PRIVATE KEY|^\s*{\s*"type":\s*"service_account"/;

/** `start` is the first few bytes of the file. */
export function holdsCredentials(path: string, start: string) {
  const name = path.slice(path.lastIndexOf('/') + 1).toLowerCase();
  const isNamedSo = FOLDERS.test(path) || NAMES.some((pattern) => pattern.test(name));
  return CONTENT.test(start) || (isNamedSo && !EXAMPLE.test(name));
}
