"""Look-ahead and the unconstrained edit distance by brute force. They share no code with the package."""

import functools
import itertools
import math


@functools.cache
def collapses(tree, saddle, lookahead):
    """Every connected set of the saddles at most `lookahead` arcs above `saddle`, and what then hangs there."""
    near = [s for s in tree.nodes if tree.children[s] and saddle in tree.ancestors(s)[1 : lookahead + 1]]
    subsets = (pulled for size in range(len(near) + 1) for pulled in itertools.combinations(near, size))
    return [
        (pulled, frozenset(c for s in (saddle, *pulled) for c in tree.children[s] if c not in pulled))
        for pulled in subsets
        if all(tree.parent[s] in (saddle, *pulled) for s in pulled)
    ]


def assignments(match, delete_a, delete_b):
    """A function of two sets of subtrees: the least cost over all ways to match or delete each."""

    @functools.cache
    def assigned(left, right):
        if not left:
            return sum(map(delete_b, right))
        x = min(left)
        matches = [match(x, y) + assigned(left - {x}, right - {y}) for y in right]
        return min([delete_a(x) + assigned(left - {x}, right), *matches])

    return assigned


def branch(a, b, cost, squared, lookahead):
    """Algorithm 1 with all its ancestors, trying every pair of collapses and every matching of the subtrees."""
    exponent = 2 if squared else 1

    @functools.cache
    def deleted(tree, n, p):
        if not tree.children[n]:
            return cost((tree.value[n], tree.value[p]), None) ** exponent
        return min(deleted(tree, c, p) + others(tree, tree.children[n], [c], n) for c in tree.children[n])

    def others(tree, nodes, kept, saddle):
        return sum(deleted(tree, c, saddle) for c in nodes if c not in kept)

    def moves(tree, pulled, saddle):
        return sum((len(tree.children[s]) - 1) * (tree.value[s] - tree.value[saddle]) ** exponent for s in pulled)

    @functools.cache
    def around_main(n, m):
        """For each pair of subtrees that the main branches may go on into, the least cost of all else."""
        assigned = assignments(lambda x, y: d(x, n, y, m), lambda x: deleted(a, x, n), lambda y: deleted(b, y, m))
        least = {}
        for pulled_a, left in collapses(a, n, lookahead):
            for pulled_b, right in collapses(b, m, lookahead):
                for x, y in itertools.product(left, right):
                    total = moves(a, pulled_a, n) + moves(b, pulled_b, m) + assigned(left - {x}, right - {y})
                    least[x, y] = min(least.get((x, y), math.inf), total)
        return least

    @functools.cache
    def d(n, p, m, q):
        left, right = a.children[n], b.children[m]
        if not left and not right:
            return cost((a.value[n], a.value[p]), (b.value[m], b.value[q])) ** exponent
        return min(
            [d(x, p, m, q) + others(a, left, [x], n) for x in left]
            + [d(n, p, y, q) + others(b, right, [y], m) for y in right]
            + [d(x, p, y, q) + total for (x, y), total in around_main(n, m).items()]
        )

    return d(a.top, a.root, b.top, b.root) ** (1 / exponent)


def path(a, b, squared, lookahead):
    """Every pair of paths, and where two end at saddles every pair of collapses and every matching."""
    exponent = 2 if squared else 1

    def arcs(tree, nodes):
        return sum((tree.value[n] - tree.value[tree.parent[n]]) ** exponent for n in nodes)

    @functools.cache
    def subtree(tree, foot):
        return frozenset(n for n in tree.nodes if foot in tree.ancestors(n))

    def deleted(tree, feet):
        return sum(arcs(tree, subtree(tree, foot)) for foot in feet)

    @functools.cache
    def above(n, m):
        if bool(a.children[n]) != bool(b.children[m]):
            return math.inf if squared else deleted(a, a.children[n]) + deleted(b, b.children[m])
        return min(
            arcs(a, pulled_a) + arcs(b, pulled_b) + assigned(left, right)
            for pulled_a, left in collapses(a, n, lookahead)
            for pulled_b, right in collapses(b, m, lookahead)
        )

    @functools.cache
    def paths(tree, foot):
        """Each path's end, its length, and the cost of the arcs beside it."""
        nodes, base = subtree(tree, foot), tree.value[tree.parent[foot]]
        return [(n, tree.value[n] - base, arcs(tree, nodes - subtree(tree, n) - {*tree.ancestors(n)})) for n in nodes]

    @functools.cache
    def d(x, y):
        return min(
            abs(length_a - length_b) ** exponent + beside_a + beside_b + above(n, m)
            for (n, length_a, beside_a), (m, length_b, beside_b) in itertools.product(paths(a, x), paths(b, y))
        )

    assigned = assignments(d, lambda x: deleted(a, [x]), lambda y: deleted(b, [y]))
    return d(a.top, b.top) ** (1 / exponent)


def unconstrained(a, b):
    """Contract any arcs of both trees at their lengths, join arcs in series, and rescale one tree into the other."""

    def hanging(tree, node, contracted):
        """What the subtree at `node` leaves at its parent, as pairs (length, children)."""
        above = tuple(arc for child in tree.children[node] for arc in hanging(tree, child, contracted))
        length = tree.value[node] - tree.value[tree.parent[node]]
        if node in contracted:
            return above
        return ((length + above[0][0], above[0][1]),) if len(above) == 1 else ((length, above),)

    @functools.cache
    def shape(arcs):
        return tuple(sorted(shape(children) for _, children in arcs))

    def contractions(tree):
        by_shape, arcs = {}, [n for n in tree.nodes if n != tree.root]
        for size in range(len(arcs) + 1):
            for contracted in itertools.combinations(arcs, size):
                left = hanging(tree, tree.top, contracted)
                price = sum(tree.value[n] - tree.value[tree.parent[n]] for n in contracted)
                by_shape.setdefault(shape(left), []).append((price, left))
        return by_shape

    @functools.cache
    def rescaling(left, right):
        if shape(left) != shape(right):
            return math.inf
        if not left:
            return 0
        return min(
            abs(left[0][0] - length) + rescaling(left[0][1], children) + rescaling(left[1:], right[:k] + right[k + 1 :])
            for k, (length, children) in enumerate(right)
        )

    in_a, in_b = contractions(a), contractions(b)
    return min(
        price_a + price_b + rescaling(left, right)
        for common in in_a.keys() & in_b.keys()
        for (price_a, left), (price_b, right) in itertools.product(in_a[common], in_b[common])
    )
