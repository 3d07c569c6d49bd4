/** Where agents and editors put linked work trees. The first group is the main work tree. */
const WORKTREE_PLACES = [
  /^(.+?)[\\/]\.(?:claude|gemini|qwen|kilo|git|opencode)[\\/]worktrees[\\/]./,
  /^(.+?)[\\/](?:\.worktrees?|\.trees|\.conductor|worktrees)[\\/]./,
  /^(.+?[^\\/])(?:\.|-|__)worktrees[\\/]./,
];

/** A home folder, or a program's folder in one, may keep the work trees of many repositories. */
const SHARED_FOLDER =
  /^(?:[A-Za-z]:)?[\\/](?:(?:home|Users)[\\/][^\\/]+|root|tmp|private[\\/]tmp)(?:[\\/](?:\..*|code|dev|git|projects|repos|src|work|workspace))?$/i;

/** The main work tree, told from a linked one's path alone, since that folder may be gone or on another machine. */
export function mainFolderOf(folder: string) {
  const mains = WORKTREE_PLACES.flatMap((place) => place.exec(folder)?.[1] ?? []);
  return mains.filter((main) => !SHARED_FOLDER.test(main)).sort((a, b) => a.length - b.length)[0] ?? folder;
}
