export const KB = 1024;
export const MB = 1024 * KB;

/** Git hosts refuse larger files, and one such file would block every later push. */
export const MAX_FILE_BYTES = 45 * MB;
/** JSON Lines files continue in a numbered part once they pass this size. */
export const PART_BYTES = 4 * MB;
/** A larger transcript record becomes a visible placeholder. */
export const MAX_RECORD_BYTES = 32 * MB;
/** A line of `capture-prior`'s input. */
export const MAX_HISTORY_LINE_BYTES = 1 * MB;
export const MAX_SUMMARY_BYTES = 1 * MB;
/** A price list to refresh from. */
export const MAX_PRICE_LIST_BYTES = 20 * MB;
/** A transcript that is one JSON document cannot be streamed. */
export const MAX_DOCUMENT_BYTES = 200 * MB;

export const DEFAULT_PAGE_SIZE = 50;
export const MAX_PAGE_SIZE = 5000;

/** The limits of one workflow.yaml. */
export const MAX_DEFINITION_BYTES = 1 * MB;
export const MAX_NODES = 1000;
export const MAX_ALIASES = 100;
/** Maps and lists inside each other, there and in any other input: a webhook, a request, an MCP call. */
export const MAX_LEVELS = 64;
/** A node's output may wrap an input several times. */
export const MAX_OUTPUT_LEVELS = 128;
/** The most that one template or one node may put out. */
export const MAX_OUTPUT_BYTES = 16 * MB;
export const MAX_SECRET_BYTES = 64 * KB;
/** A larger output goes to a file beside its run. */
export const INLINE_OUTPUT_BYTES = 256 * KB;
/** One run's artifacts, in all. */
export const MAX_ARTIFACTS = 10_000;
export const MAX_ARTIFACTS_BYTES = 200 * MB;
/** macOS allows a path 1,024 bytes, and the ledger's own place takes some of them. */
export const MAX_ARTIFACT_PATH_BYTES = 512;
/** The runs of one workflow that an engine holds before they start. */
export const MAX_WAITING_RUNS = 1000;

export const MAX_TABLE_ROWS = 1_000_000;
export const MAX_TABLE_COLUMNS = 200;
export const MAX_ROW_BYTES = 1 * MB;
/** A file to import is read whole, and Node holds no text much longer than this. */
export const MAX_IMPORT_BYTES = 400 * MB;
/** A longer log of one attempt loses its middle. */
export const MAX_LOG_BYTES = 4 * MB;
/** The body of a webhook, and the file of a run request. */
export const MAX_REQUEST_BYTES = 5 * MB;
/** A request or an input file that is not plain JSON. Each token takes YAML's parser hundreds of bytes. */
export const MAX_YAML_TOKENS = 500_000;
export const MAX_MCP_REQUEST_BYTES = 1 * MB;
/** A longer answer continues by cursor. */
export const MAX_MCP_ANSWER_BYTES = 50_000;
/** A step's folder, and its artifacts, on their way to or from a worker. */
export const MAX_SHIPPED_BYTES = 100 * MB;
export const MAX_TERMINAL_MESSAGE_BYTES = 16 * MB;
export const TERMINAL_SCROLLBACK_LINES = 10_000;
