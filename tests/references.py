"""Slow references, written from the definitions. They share no code with the package.

They take trees that are already abstract merge trees (Definition 1), as `support.random_tree` makes.
"""

import functools
import itertools
import math


class Tree:
    def __init__(self, tree):
        self.parent, self.value = tree.parent.tolist(), tree.value.tolist()
        self.nodes = range(len(self.parent))
        self.children = [[c for c in self.nodes if self.parent[c] == n] for n in self.nodes]
        self.root = self.parent.index(-1)
        (self.top,) = self.children[self.root]

    def ancestors(self, node):
        """From the node itself down to the root."""
        return [node] + ([] if node == self.root else self.ancestors(self.parent[node]))

    def path(self, upper, lower):
        """The nodes from `lower` up to `upper`."""
        nodes = self.ancestors(upper)
        return tuple(nodes[nodes.index(lower) :: -1])

    def ends(self, path):
        return self.value[path[-1]], self.value[path[0]]

    def decomposition(self, main_child):
        """The branches if each saddle passes its branch on to `main_child[saddle]`; the main one first."""
        branches, starts = [], [(self.root, self.top)]
        for lower, node in starts:
            while self.children[node]:
                starts += [(node, c) for c in self.children[node] if c != main_child[node]]
                node = main_child[node]
            branches.append(self.path(node, lower))
        return branches

    def decompositions(self):
        saddles = [n for n in self.nodes if len(self.children[n]) > 1]
        for choice in itertools.product(*(self.children[n] for n in saddles)):
            yield self.decomposition(dict(zip(saddles, choice)))

    def elder_decomposition(self):
        def peak(node):
            return max(self.value[n] for n in self.nodes if node in self.ancestors(n))

        return self.decomposition({n: max(self.children[n], key=peak) for n in self.nodes if self.children[n]})


def cost_function(name):
    """The table of costs, on pairs (leaf, saddle); None stands for no branch."""

    def cost(a, b):
        p1 = a[0] - a[1]
        if b is None:
            return p1 / {"wasserstein2": math.sqrt(2), "linf": 2}.get(name, 1)
        x, d, p2 = abs(a[0] - b[0]), abs(a[1] - b[1]), b[0] - b[1]
        return {
            "wasserstein2": math.hypot(x, d),
            "wasserstein1": x + d,
            "persistence": abs(p1 - p2),
            "shifting": x + abs(p1 - p2),
            "birth_persistence": d + abs(p1 - p2),
            "linf": min(max(x, d), (p1 + p2) / 2),
            "overhang": min(x + d, p1 + p2),
        }[name]

    return cost


def partial_matchings(left, right):
    """Every one-to-one relation between two lists (Definition 2, condition 1)."""
    for size in range(min(len(left), len(right)) + 1):
        for chosen in itertools.combinations(left, size):
            for partners in itertools.permutations(right, size):
                yield list(zip(chosen, partners))


def parent_branch(branch, decomposition):
    return next((other for other in decomposition if branch[0] in other[1:-1]), None)


def keeps_parents(pairs, branches_a, branches_b):
    """Conditions 2 and 3."""
    parents = [(parent_branch(a, branches_a), parent_branch(b, branches_b)) for a, b in pairs]
    return (None, None) in parents and all(pair in pairs for pair in parents if pair != (None, None))


def keeps_order(pairs, a, b):
    """Condition 4, in both directions."""
    return all(
        (x2[0] in a.ancestors(x1[0])) == (y2[0] in b.ancestors(y1[0]))
        for (x1, y1), (x2, y2) in itertools.permutations(pairs, 2)
        if a.root not in (x1[0], x2[0])
    )


def is_branch_mapping(pairs, a, b, branches_a, branches_b):
    one_to_one = len({x for x, _ in pairs}) == len({y for _, y in pairs}) == len(pairs)
    return one_to_one and keeps_parents(pairs, branches_a, branches_b) and keeps_order(pairs, a, b)


def cheapest(labels_a, labels_b, mappings, cost, squared):
    """The least cost over `mappings`, between items whose (leaf, saddle) the two dicts give."""
    exponent, best = 2 if squared else 1, math.inf
    for pairs in mappings:
        terms = [cost(labels_a[x], labels_b[y]) for x, y in pairs]
        terms += [cost(labels_a[x], None) for x in labels_a.keys() - {x for x, _ in pairs}]
        terms += [cost(labels_b[y], None) for y in labels_b.keys() - {y for _, y in pairs}]
        best = min(best, sum(term**exponent for term in terms))
    return best ** (1 / exponent)


def _labels(tree, branches):
    return {branch: tree.ends(branch) for branch in branches}


def _between_decompositions(a, b, branches_a, branches_b, cost, squared):
    rests = partial_matchings(branches_a[1:], branches_b[1:])
    relations = ([(branches_a[0], branches_b[0]), *rest] for rest in rests)
    mappings = (pairs for pairs in relations if is_branch_mapping(pairs, a, b, branches_a, branches_b))
    return cheapest(_labels(a, branches_a), _labels(b, branches_b), mappings, cost, squared)


def branch(a, b, cost, squared):
    """Definitions 2 and 3: all decompositions, all mappings."""
    both = itertools.product(a.decompositions(), b.decompositions())
    return min(_between_decompositions(a, b, *pair, cost, squared) for pair in both)


def fixed_branch(a, b, cost, squared):
    return _between_decompositions(a, b, a.elder_decomposition(), b.elder_decomposition(), cost, squared)


def wasserstein(a, b, cost, squared, normalized=False):
    """Rooted partial isomorphisms of the two branch trees."""
    branches = a.elder_decomposition(), b.elder_decomposition()
    labels = [_labels(tree, its) for tree, its in zip((a, b), branches)]
    for tree, its, label in zip((a, b), branches, labels) if normalized else ():
        for child in its[1:]:
            high, low = tree.ends(parent_branch(child, its))
            label[child] = tuple((end - low) / (high - low) for end in label[child])
    mappings = (pairs for pairs in partial_matchings(*branches) if keeps_parents(pairs, *branches))
    return cheapest(*labels, mappings, cost, squared)


def diagram(a, b, cost, squared):
    branches = a.elder_decomposition(), b.elder_decomposition()
    return cheapest(_labels(a, branches[0]), _labels(b, branches[1]), partial_matchings(*branches), cost, squared)


def _grown(candidates, fits, pairs=()):
    """Every subset of `candidates` that stays valid while it is built up one by one."""
    yield list(pairs)
    for index, pair in enumerate(candidates):
        if fits(pair, pairs):
            yield from _grown(candidates[index + 1 :], fits, (*pairs, pair))


def constrained(a, b, cost, squared):
    """Zhang's constrained mappings of the nodes, each labelled with its persistence pair."""

    def labels(tree):
        ends = [tree.ends(x) + x for x in tree.elder_decomposition()]
        return {n: max(e for e in ends if n in (e[2], e[-1]))[:2] for n in tree.nodes}

    def below(tree, x, y, z):
        """Whether the last common ancestor of x and y is an ancestor of z."""
        return next(n for n in tree.ancestors(x) if n in tree.ancestors(y)) in tree.ancestors(z)

    def fits(new, pairs):
        if any(new[0] == x or new[1] == y for x, y in pairs):
            return False
        triples = (t for t in itertools.product((*pairs, new), repeat=3) if new in t)
        return all(
            below(a, x[0], y[0], z[0]) == below(b, x[1], y[1], z[1])
            for x, y, z in triples
            if x == y or not any(p[0] in a.ancestors(q[0]) for p, q in itertools.permutations((x, y, z), 2))
        )

    return cheapest(labels(a), labels(b), _grown(list(itertools.product(a.nodes, b.nodes)), fits), cost, squared)


def path(a, b, cost, squared):
    """Wetzels and Garth: pairs of paths without common arcs, each starting where a matched pair ends.

    Arcs on no matched path are deleted one by one. If squared, a leaf ends only opposite a leaf.
    """

    def paths(tree):
        return [tree.path(upper, lower) for upper in tree.nodes for lower in tree.ancestors(upper)[1:]]

    def fits(new, pairs):
        starts = [(a.root, b.root)] + [(x[-1], y[-1]) for x, y in pairs]
        overlaps = any(set(new[side][1:]) & set(pair[side][1:]) for pair in pairs for side in (0, 1))
        return (new[0][0], new[1][0]) in starts and not overlaps

    def labels(tree, matched):
        free = set(tree.nodes) - {tree.root} - {node for x in matched for node in x[1:]}
        return _labels(tree, [*matched, *((tree.parent[node], node) for node in free)])

    candidates = [
        (x, y)
        for x, y in itertools.product(paths(a), paths(b))
        if not squared or bool(a.children[x[-1]]) == bool(b.children[y[-1]])
    ]
    candidates.sort(key=lambda pair: len(a.ancestors(pair[0][0])))
    return min(
        cheapest(labels(a, [x for x, _ in pairs]), labels(b, [y for _, y in pairs]), [pairs], cost, squared)
        for pairs in _grown(candidates, fits)
        if pairs
    )


def algorithm_1(a, b, cost, squared):
    """The paper's recursion with memoisation, for any degree (Appendix F)."""
    exponent = 2 if squared else 1

    @functools.cache
    def deleted(tree, n, p):
        if not tree.children[n]:
            return cost((tree.value[n], tree.value[p]), None) ** exponent
        return min(deleted(tree, c, p) + siblings(tree, c) for c in tree.children[n])

    def siblings(tree, child):
        parent = tree.parent[child]
        return sum(deleted(tree, c, parent) for c in tree.children[parent] if c != child)

    @functools.cache
    def assigned(left, n, right, m):
        if not left:
            return sum(deleted(b, y, m) for y in right)
        x, others = left[0], left[1:]
        options = [d(x, n, y, m) + assigned(others, n, without(right, y), m) for y in right]
        return min([deleted(a, x, n) + assigned(others, n, right, m), *options])

    def without(nodes, node):
        return tuple(other for other in nodes if other != node)

    @functools.cache
    def d(n, p, m, q):
        left, right = a.children[n], b.children[m]
        if not left and not right:
            return cost((a.value[n], a.value[p]), (b.value[m], b.value[q])) ** exponent
        return min(
            [d(x, p, m, q) + siblings(a, x) for x in left]
            + [d(n, p, y, q) + siblings(b, y) for y in right]
            + [d(x, p, y, q) + assigned(without(left, x), n, without(right, y), m) for x in left for y in right]
        )

    return d(a.top, a.root, b.top, b.root) ** (1 / exponent)
