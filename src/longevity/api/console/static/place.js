// Where the user is. The address holds the view and its filters, and the history entry holds what was typed there.

export function address(path, query = {}) {
  const search = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
  return search ? `${path}?${search}` : path;
}

export function here() {
  const [, path, search] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  return { path, query: Object.fromEntries(new URLSearchParams(search)) };
}

export function go(hash, state = null) {
  history.pushState(state, "", hash);
  showAgain();
}

export const showAgain = () => dispatchEvent(new PopStateEvent("popstate"));
export const remember = (state) => history.replaceState({ ...history.state, ...state }, "");
export const remembered = () => history.state ?? {};
