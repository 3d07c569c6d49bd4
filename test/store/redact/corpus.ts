// Patterns for `madeUp`, one a line. `⏎` is a line break.
const lines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) =>
      line.replaceAll('⏎', '\n').replaceAll('⇥', '\t').replaceAll('ˋ', '`').replaceAll('＄', '$'),
    );
const words = (text) => text.trim().split(/\s+/);
const pem = (edge, kind) => `-----${edge} ${kind}PRIVATE KEY-----`;
const [BEGIN, END] = [pem('BEGIN', 'RSA '), pem('END', 'RSA ')];

export const VENDOR_SECRETS = words(`
ghp_{a36} gho_{a36} ghu_{a36} ghs_{a36} ghr_{a76} github_pat_{a22}_{a59} glpat-{w20} glpat-{w27}.01.{l9} gldt-{w20} glrt-{w20}
glptt-{h40} GR1348941{w20} ATATT3{w180}={h8} ATBB{a32} BBDC-{a44} npm_{a36} pypi-AgEIcHlwaS5vcmc{w70} rubygems_{h48} oy2{l43}
cio{a32} CLOJARS_{h60} dckr_pat_{w27} AKCp{a69} CCIPAT_{a22}_{h40} bkua_{h40} squ_{h40} sqp_{h40} sgp_{h16}_{h40}
sk-ant-api03-{w93}AA sk-ant-oat01-{w95} sk-ant-admin01-{w93}AA sk-or-v1-{h64} sk-lf-{uuid} sk-proj-{w74}T3BlbkFJ{w74} sk-svcacct-{w100}
sk-{a48} sk-{h32} sk-{a20}T3BlbkFJ{a20} hf_{a34} gsk_{a52} xai-{a80} pplx-{a48} r8_{a37} csk-{l48} nvapi-{w64} tgp_v1_{w43} fw_{a24}
pcsk_{a6}_{a63} lsv2_pt_{h32}_{h10} tvly-{a32} tvly-dev-{a32} AKIA{U16} ASIA{U16} IQoJb3JpZ2luX2Vj{b300} ABSK{b120} AIza{w35}
GOCSPX-{w28} ya29.{w120} 1//0{w60} LTAI{a20} AKID{a32} AQVN{w36} dop_v1_{h64} doo_v1_{h64} cfut_{a48} v1.0-{h24}-{h146} HRKU-{uuid}
HRKU-AA{w58} fo1_{w43} fm2_{b120} nfp_{a36} vcp_{a56} rnd_{a28} tskey-auth-{a12}CNTRL-{a32} sha256~{w43} pul-{h40} ico-{a32}
sbp_{h40} sb_secret_{a22}_{a8} pscale_tkn_{w43} pscale_pw_{w43} napi_{l64} npg_{a12} AVNS_{w19} dapi{h32} dapi{h32}-2 pat{a14}.{h64}
pnu_{a36} hvs.{w90} hvs.{a24} dp.pt.{a43} dp.st.prd.{a43} ops_eyJ{a250} AGE-SECRET-KEY-1{U58} sk_live_{a24} sk_test_{a99}
rk_live_{a24} whsec_{a32} sk_{h48} sq0atp-{w22} sq0csp-{w43} EAAA{w60} EAA{a150} access_token$production\${l16}\${h32} shpat_{h32}
shpss_{h32} rzp_live_{a14} FLWSECK_TEST-{h32}-X access-production-{uuid} pdl_live_apikey_{l26}_{a22}_{a3} shippo_live_{h40}
EZAK{a54} duffel_live_{w43} xoxb-{d12}-{d13}-{a24} xoxp-{d12}-{d12}-{d13}-{h32} xapp-1-{U11}-{d13}-{h64} xoxe.xoxp-1-{a160}
xoxd-{a60} SG.{w22}.{w43} key-{h32} xkeysib-{h64}-{a16} re_{a8}_{a24} re_{a33} sntrys_eyJ{a120}_{a43} sntryu_{h64} glc_{b80} glsa_{a32}_{h8}
eyJrIjoi{a80} NRAK-{U27} dt0c01.{U24}.{U64} phx_{a47} lin_api_{a40} ntn_{d11}{a35} secret_{a43} figd_{w40} PMAK-{h24}-{h34}
pat-na1-{uuid} CFPAT-{w43} sl.{w140} sk.eyJ{a60}.{w22} tfp_{a44}_{a14} rdme_{l70} p8e-{a32} fio-u-{w64} apify_api_{a36} sdk-{uuid}
eyJ{w33}.eyJ{w80}.{w43} https://hooks.slack.com/services/T{U8}/B{U8}/{a24} https://discord.com/api/webhooks/12345678/{w68}
MTA{a23}.{w6}.{w38} {d9}:AA{w33} A3-{U6}-{U11}-{U5}-{U5}-{U5} https://api.telegram.org/bot{d9}:AA{w33}/getMe SK{h32} {h32}-us14 {a14}.atlasv1.{a67}
{a3}8Q~{w34} {a52}JQQJ99{a26} AAAA{w7}:APA91b{w134} https://{h32}@o1.ingest.sentry.io/42
`);

export const SECRETS_IN_CONTEXT = lines(String.raw`
DB_PASSWORD={a18}
DB_PASSWORD=⟦hunter2⟧
DB_PASSWORD=⟦swordfish⟧
POSTGRES_PASSWORD: ⟦letmeinplease⟧
export API_KEY="{a32}"
export SECRET_KEY='⟦dj-insecure-x#9(k!v@2)q&7z=w+4^e⟧'
STRIPE_SECRET={h32}
MY_SERVICE_TOKEN={uuid}
HEROKU_API_KEY={uuid}
DATADOG_APP_KEY={h40}
MAPS_KEY={a32}
API_KEY_OPENAI={a32}
SECRET_KEY_BASE={h128}
APP_KEY=base64:{b43}=
JWT_SECRET=⟦my-super-secret-jwt-key⟧
SESSION_SECRET="⟦keyboard cat rides again⟧"
SMTP_PASS=⟦P@ssw0rd!2024⟧
DB_PASS=⟦pa＄＄w0rd⟧
ADMIN_PASSWORD=⟦Tr0ub4dor&3⟧
DB_PASSWORD=⟦k9(Lm;2]x,Qv7⟧
DB_PASSWORD=⟦Geheimnis-Größe9⟧
DB_PASSWORD=⟦Summer.Rain.2024⟧
MYSQL_PWD={a12} mysql -u root
PGPASSWORD=⟦opensesame⟧ psql -h db
docker run -e POSTGRES_PASSWORD=⟦mysecretpassword⟧ postgres
AWS_SECRET_ACCESS_KEY={b40}
AWS_SECRET_ACCESS_KEY=/{b39}
aws_secret_access_key = {b40}
aws_session_token = {b200}
aws configure set aws_secret_access_key {b40}
AKIA{U16},{b40}
AWS Secret Access Key [None]: {b40}
"SecretAccessKey": "{b40}",
set DB_PASSWORD={a14}
＄env:API_TOKEN = "{a30}"
ENV API_KEY {a32}
ENV DB_PASSWORD={a14}
API_TOKEN ?= {a30}
DB_PASSWORD=＄{DB_PASSWORD:-{a16}}
password: {a16}
password: ⟦hunter2⟧
database:⏎  password: ⟦correcthorse⟧⏎  port: 5432
  password: ⟦blue-tiger-mango⟧
password: "⟦correct horse battery staple⟧"
password: ⟦83920175⟧
password: >-⏎  {a24}
client_secret: {w40}
- name: DB_PASSWORD⏎  value: "{a16}"
- name: API_TOKEN⏎  value: {a30}
- DB_PASSWORD={a14}
spring.datasource.password=⟦s3cr3tValue⟧
db.password = ⟦Winter2024!⟧
[client]⏎password=⟦opensesame⟧
{"password":"⟦hunter2⟧"}
{"password": "⟦a\"b9-long-one⟧"}
{"apiKey": "{a32}", "n": 1}
{"access_token":"{w60}","refresh_token":"{w60}"}
{"token": "{h40}"}
{"name": "DB_PASSWORD", "value": "{a16}"}
{"headers": {"Authorization": "Bearer {a32}", "Cookie": "sid={a32}"}}
{"auths": {"ghcr.io": {"auth": "{b40}"}}}
{"type": "service_account", "private_key": "${BEGIN}\n{b64}\n{b64}\n${END}\n"}
{"kty":"RSA","e":"AQAB","d":"{w120}"}
sent {\"client_secret\": \"{h32}\"} to it
{'password': '⟦hunter22⟧'}
const apiKey = '{a32}';
const secret: string = "{a24}";
const dbPassword = ˋ{a14}ˋ;
password := "⟦s3cret-pw⟧"
'password' => '{a14}',
connect(host="db", password="⟦opensesame⟧")
os.environ["API_KEY"] = "{a32}"
os.getenv("DB_PASSWORD", "{a16}")
const key = process.env.API_KEY || "{a32}";
define('DB_PASSWORD', '{a16}');
ds.setPassword("{a14}");
#define WIFI_PASSWORD "{a14}"
headers.set("X-Api-Key", "{a32}")
requests.get(url, auth=("ana", "{a16}"))
     7→DB_PASSWORD={a18}
    12⇥  password: ⟦correcthorse⟧
+API_KEY={a32}
-  password: {a14}
.env:3:SECRET_TOKEN={a24}
**Password:** {a14}
Password: ˋ{a14}ˋ
| DB_PASSWORD | {a16} |
<password>{a14}</password>
<add key="ApiKey" value="{a32}" />
<property name="password" value="⟦s3cr3tValue⟧"/>
<key>API_KEY</key>⏎<string>{a32}</string>
<user name="ana" password="⟦opensesame⟧"/>
postgres://shop:{a16}@db.example.com:5432/shop
postgresql://shop:⟦p@ss#w0rd/x⟧@db/shop
mongodb+srv://ana:{a16}@cluster0.example.net/?retryWrites=true
redis://:{a20}@cache:6379/0
amqps://svc:⟦Pa%24%24w0rd⟧@mq.example.com
mysql://root:⟦opensesame⟧@127.0.0.1/db
https://oauth2:{a20}@git.example.com/a/b.git
https://{h40}@github.com/a/b.git
https:\/\/ana:{a16}@example.com
root:{a14}@tcp(db:3306)/shop
jdbc:oracle:thin:scott/{a12}@//db:1521/orcl
jdbc:postgresql://db/shop?user=ana&password={a14}&ssl=true
Server=db;Database=shop;User Id=sa;Password=⟦Str0ng!Pass⟧;Encrypt=true
Server=db;Uid=sa;Pwd=⟦opensesame⟧;
host=db user=ana password=⟦opensesame⟧ dbname=shop
DefaultEndpointsProtocol=https;AccountName=shop;AccountKey={b86}==;EndpointSuffix=core.windows.net
Endpoint=sb://x.servicebus.windows.net/;SharedAccessKeyName=Root;SharedAccessKey={b43}=
https://api.example.com/v1?api_key={a32}&page=2
https://example.com/cb#access_token={w40}&type=bearer
https://x.blob.core.windows.net/a?sv=2024&sig={a43}%3D
https://s3.example.com/a?X-Amz-Signature={h64}
https://example.com/?next=%2Fx%3Ft%3Dghp_{a36}
Authorization: Bearer {h40}
authorization: bearer {w32}
Authorization: Basic {b24}
Authorization: Basic ⟦YWRtaW46YWRtaW4=⟧
Authorization: token {h40}
Authorization: {a40}
Proxy-Authorization: Basic {b28}
Authorization: AWS4-HMAC-SHA256 Credential=x/2026, SignedHeaders=host, Signature={h64}
headers = {"Authorization": f"Bearer {a32}"}
req.Header.Set("Authorization", "Bearer {a32}")
send it as Bearer {a32} please
curl -H "X-API-Key: {a32}" localhost
curl -H 'PRIVATE-TOKEN: {a20}' localhost
Cookie: theme=dark; sessionid={l32}; lang=en
Set-Cookie: connect.sid=s%3A{a32}; Path=/; HttpOnly
curl -b 'session={a32}' localhost
curl -u ana:⟦opensesame⟧ https://example.com
curl -s https://example.com \⏎  --user "ana:{a14}"
curl -u {a32}: https://example.com
["curl", "-u", "ana:{a14}", "https://example.com"]
run(["deploy", "--password", "⟦opensesame⟧"])
["deploy", "--token", "{a30}"]
mysql -u root -p⟦opensesame⟧ shop
mysqldump -h db -p'{a14}' shop
sshpass -p '{a14}' ssh ana@host
docker login -u ana -p {a20} ghcr.io
echo {a30} | docker login -u ana --password-stdin
redis-cli -h cache -a {a20} ping
sqlcmd -S db -U sa -P '⟦Str0ng!Pass⟧'
openssl pkcs12 -export -passout pass:{a12}
deploy --password ⟦hunter2⟧
deploy --password=⟦opensesame⟧
deploy --api-key {a32} --yes
java -Ddb.password=⟦opensesame⟧ -jar app.jar
kubectl create secret generic db --from-literal=password='{a14}'
gh secret set DEPLOY_TOKEN --body {a30}
npm config set //registry.example.com/:_authToken {uuid}
//registry.example.com/:_authToken={uuid}
_auth={b32}
machine api.example.com login ana password ⟦opensesame⟧
machine api.example.com⏎  login ana⏎  password {a20}
db.example.com:5432:shop:ana:{a14}
requirepass {a20}
CREATE USER ana WITH PASSWORD '⟦opensesame⟧';
ALTER USER 'ana'@'%' IDENTIFIED BY '{a14}';
users:⏎- name: admin⏎  user:⏎    token: {w40}
    client-key-data: LS0tLS1CRUdJTiBSU0EgUFJJVkFURSBLRVktLS0tLQo{b200}
data:⏎  password: ⟦c3VwZXJzZWNyZXQ=⟧
PrivateKey = {b43}=
PRIVATE_KEY=0x{h64}
the password is ⟦hunter2⟧
The admin password for the staging box is ⟦Tr0ub4dor&3⟧.
my password is "⟦opensesame⟧"
I changed the password to ⟦Summer2024!⟧ today
log in with password {a14} and see
here is my API key: {a32}
The token is {h40}.
use this api key {a32} for now
${BEGIN}⏎{b64}⏎{b64}⏎{b18}==⏎${END}
${pem('BEGIN', '')}⏎{b64}⏎{b64}⏎{b14}
${pem('BEGIN', 'EC ')}⏎{b30}
${BEGIN}⏎Proc-Type: 4,ENCRYPTED⏎DEK-Info: AES-128-CBC,{h32}⏎⏎{b64}⏎${END}
-----BEGIN PGP ${'PRIVATE'} KEY BLOCK-----⏎Version: GnuPG v2⏎⏎{b64}⏎={a4}⏎-----END PGP PRIVATE KEY BLOCK-----
${BEGIN} {b64} {b64} {b12} ${END}
KEY="${BEGIN}\n{b64}\n{b64}\n${END}"
     1→${BEGIN}⏎     2→{b64}⏎     3→{b64}⏎     4→{b12}⏎     5→${END}
+${BEGIN}⏎+{b64}⏎+{b64}
id_rsa:1:${BEGIN}⏎id_rsa-2-{b64}⏎id_rsa-3-{b12}⏎id_rsa-4-${END}
"${BEGIN}\n" +⏎  "{b64}\n" +⏎  "{b12}\n" +⏎  "${END}"
["${BEGIN}", "{b64}", "{b64}", "${END}"]
{b64}⏎{b64}⏎{b12}⏎${END}
${BEGIN}⏎{b64}⏎… 12 lines truncated …⏎{b64}⏎${END}
MIIEpAIBAAKCAQEA{b48}⏎{b64}
PuTTY-User-Key-File-3: ssh-rsa⏎Private-Lines: 2⏎{b64}⏎{b40}
`);

export const ORDINARY_TEXT = lines(String.raw`
revert {h40} on main
request {uuid} failed
sha256:{h64}
"integrity": "sha512-{b86}=="
golang.org/x/oauth2 v0.21.0 h1:{b43}=
{h64}  secret.tar.gz
ssh-ed25519 AAAAC3NzaC1lZDI1NTE5{b48} ana@laptop
The key fingerprint is: SHA256:{b43}
-----BEGIN CERTIFICATE-----⏎MIIDdzCCAl+gAwIBAgIE{b44}⏎{b64}⏎-----END CERTIFICATE-----
-----BEGIN PUBLIC KEY-----⏎MIIBIjANBgkqhkiG9w0BAQEFAAOC{b36}⏎-----END PUBLIC KEY-----
if (pem.startsWith('${BEGIN}')) return parse(pem);⏎if (pem.endsWith('${END}')) done();
${BEGIN}⏎...⏎${END}
toolu_01{a22} and msg_01{a22} and req_011{a21} and call_{a24}
cus_{a14} paid pi_{a24} with pk_live_{a24}
if (apiKey === "") throw new Error("no key");
if (password == "admin1") deny();
if token != "expected1" {
const token = process.env.GITHUB_TOKEN;
const secret = await getSecret("database-password");
const apiKey = config.apiKey ?? options.key;
const token = tokens[index + 1];
const password = req.body.password;
const passwordHash = await bcrypt.hash(password, 12);
const accessToken = response2.data.accessToken;
let secret = base64Decode(input);
this.password = password;
self.api_key = api_key
client = OpenAI(api_key=api_key, password=new_password)
api_key = os.environ.get("OPENAI_API_KEY")
token = os.getenv("GITHUB_TOKEN", "")
SECRET_KEY = env("DJANGO_SECRET_KEY")
SECRET_KEY=settings.SECRET_KEY
API_KEY = DEFAULT_API_KEY
password = models.CharField(max_length=128)
password: z.string().min(8),
password: hashedPassword,
{ username: user, password: password1 }
def login(user: str, password: str, token: Optional[str] = None):
    password: SecretStr
interface Login { password: string; accessToken: string }
  password: string
  secretKey: Uint8Array;
pub password: Option<String>,
token := r.Header.Get("Authorization")
Password string ˋjson:"password"ˋ
url = "https://x/?password=" + password + "&token=" + token;
console.log("token:", token, "password:", password);
const kind = isSecret ? "password" : "textarea";
fields = ["username", "password", "remember_me"]
autocomplete="current-password" type="password" name="password"
const TOKEN_KEY = "auth_token";
const API_KEY_HEADER = "X-Api-Key";
ACCESS_TOKEN = "access_token"
"password": "Password",
"password": "Enter your password",
"password": "パスワード",
password: "must be at least 8 characters"
"forgotPassword": "Forgot it?"
"js-tokens": "^4.0.0", "jsonwebtoken": "9.0.2", "next-auth": "5.0.0-beta.25"
credentials: "same-origin"
id-token: write
secrets: inherit
API_KEY=<your-key-here>
API_KEY=your_api_key_here
OPENAI_API_KEY=sk-...
OPENAI_API_KEY=sk-your-openai-api-key-goes-here
GITHUB_TOKEN=ghp_xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
SLACK_TOKEN=xoxb-your-bot-token
DB_PASSWORD=changeme
DB_PASSWORD=********
DB_PASSWORD=
DB_PASSWORD=⏎DB_HOST=db1.example.com
DB_PASSWORD= DB_USER=ana1 ./run
DB_PASSWORD=＄DB_PASSWORD
DB_PASSWORD="＄{DB_PASSWORD}"
DB_PASSWORD=＄{DB_PASSWORD:?is required}
TOKEN=＄(cat /run/secrets/token)
token: ＄{{ secrets.GITHUB_TOKEN }}
password: "{{ vault_db_password }}"
password: <%= ENV['DB_PASSWORD'] %>
password: !Ref DatabasePassword
password: null
password = var.db_password
set TOKEN=%API_TOKEN%
PASSWORD_FILE=/run/secrets/db_password
PRIVATE_KEY=./certs/server.key
GOOGLE_APPLICATION_CREDENTIALS=/home/ana/key.json
PWD=/home/ana/shop
TOKEN_URL=https://example.com/oauth/token
PASSWORD_MIN_LENGTH=12
ACCESS_TOKEN_EXPIRE_MINUTES=30
secretName: shop-tls-2024
existingSecret: shop-database
secretKeyRef:⏎  name: db⏎  key: password
max_tokens = 200000
"input_tokens": 12345678, "cache_read_input_tokens": 987654321
token_count: 123456
nextPageToken: "{a32}"
idempotency_key: {uuid}
cache_key = "{h32}"
key: {uuid}
<li key="row-12345678-header">
key: npm-linux-x64-{h64}
public_key: {b43}=
commit_sha: {h40}
author: AlexandriaOcasio2024
PASS: TestLoginRejectsBadPassword (0.01s)
--- PASS: Test_parse2 (0.00s)
tests/test_auth.py::test_password PASSED
src/auth/token.ts:42:13 - error TS2322
src/auth/password.ts:120:const a = 1
Unexpected token: '<' at position 12345
password: authentication failed for user "ana"
Enter password: ⏎Welcome to MySQL 8.0
call createAuthenticationTokenProviderFactory2 first
the password is required
the password is incorrect, and the token is expired
The password is hashed with bcrypt2 before the key is derived
the password is base64-encoded
the token is stored in ~/.config/gh/hosts.yml
the secret is ˋprocess.env.SECRETˋ
the key is getUserPreferencesById
Use Bearer authentication or Basic authentication.
Authorization: Bearer <token>
Authorization: Bearer ＄TOKEN
Authorization: ˋBearer ＄{token}ˋ
Authorization: Bearer YOUR_ACCESS_TOKEN
headers.Authorization = buildAuthorizationHeader(token);
Cookie: theme=dark; lang=en-GB
see postgres://localhost:5432/shop
postgres://user:password@localhost/db
postgres://＄{USER}:＄{PASSWORD}@db/shop
https://example.com:8443/users/ana@example.com
https://registry.example.com/@scope/pkg@1.2.3
ssh://git@github.com:22/a/b.git and git@github.com:a/b.git
https://example.com/search?key=color&code=404
mysql -u root -p shop
mkdir -p secrets/prod1 && ssh -p 2222 host
docker run -p 8080:80 -u 1000:1000 curlimages/curl
curl -u "＄USER:＄PASS" https://example.com
deploy --password-file ./pw.txt --token ＄TOKEN
  --password <password>  the password to use
  --api-key API_KEY      pass --token instead
pip install sk-learn-compatible-estimators risk-assessment-framework-v2
task_live_updates and disk_test_results
napi_create_threadsafe_function npm_package_version hf_hub_download
data:image/png;base64,iVBORw0KGgo{b200}
`);
