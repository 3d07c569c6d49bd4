// How a site with a passphrase is stored. The build and the browser both use this, through WebCrypto.

export const VAULT = 'vault/';
export const WORKER_FILE = 'unlock.js';
/** Every site has this file, so it shows whether a key is the site's. */
export const PROOF = 'stamp.json';
/** In the clear, since a build that fails may have no keys to put that in the stamp. */
export const OPEN_PROBLEMS = `${VAULT}problems.json`;

const ITERATIONS = 600_000;
const NONCE_BYTES = 12;

export interface Keys {
  cipher: CryptoKey;
  naming: CryptoKey;
}

type Bytes = Uint8Array<ArrayBuffer>;

const bytesOf = (text: string) => new TextEncoder().encode(text);

export async function deriveKeys(passphrase: string, salt: string): Promise<Keys> {
  const { subtle } = crypto;
  const secret = await subtle.importKey(
    'raw',
    bytesOf(passphrase.trim().normalize('NFKC')),
    'PBKDF2',
    false,
    ['deriveBits'],
  );
  const bits = await subtle.deriveBits(
    { name: 'PBKDF2', hash: 'SHA-256', salt: bytesOf(salt), iterations: ITERATIONS },
    secret,
    256,
  );
  const master = await subtle.importKey('raw', bits, 'HKDF', false, ['deriveKey']);
  const purpose = (info: string) => ({
    name: 'HKDF',
    hash: 'SHA-256',
    salt: bytesOf(salt),
    info: bytesOf(info),
  });
  return {
    cipher: await subtle.deriveKey(purpose('cipher'), master, { name: 'AES-GCM', length: 256 }, false, [
      'encrypt',
      'decrypt',
    ]),
    naming: await subtle.deriveKey(
      purpose('naming'),
      master,
      { name: 'HMAC', hash: 'SHA-256', length: 256 },
      false,
      ['sign'],
    ),
  };
}

const signed = async ({ naming }: Keys, bytes: Bytes) =>
  new Uint8Array(await crypto.subtle.sign('HMAC', naming, bytes));

/** Where a file of the site is kept. Without the key, it tells nothing of the file's own name. */
export async function vaultPath(keys: Keys, file: string) {
  const digits = Array.from(await signed(keys, bytesOf(`name ${file}`)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
  return `${VAULT}${digits.slice(0, 2)}/${digits.slice(2, 32)}`;
}

/** The nonce follows from the name and content, so a file that has not changed keeps its bytes. */
export async function seal(keys: Keys, file: string, content: Bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', content));
  const iv = (await signed(keys, new Uint8Array([...bytesOf(`nonce ${file}`), ...digest]))).slice(
    0,
    NONCE_BYTES,
  );
  return [
    iv,
    new Uint8Array(
      await crypto.subtle.encrypt(
        { name: 'AES-GCM', iv, additionalData: bytesOf(file) },
        keys.cipher,
        content,
      ),
    ),
  ];
}

export const unseal = ({ cipher }: Keys, file: string, sealed: ArrayBuffer) =>
  crypto.subtle.decrypt(
    { name: 'AES-GCM', iv: sealed.slice(0, NONCE_BYTES), additionalData: bytesOf(file) },
    cipher,
    sealed.slice(NONCE_BYTES),
  );
