# Flat diagrams: what every back end produces and every measure reads.

cdef enum:
    FALSE = 0
    TRUE = 1
    MAX_NODES = (1 << 30) - 1


cdef class Flat:
    """Nodes as three arrays. Node 0 is the terminal, and a node refers only to earlier nodes.

    A variable below `components` is that component; `components + i` is the module whose root
    is node i. An edge is twice a node's number; edge 0 is false and edge 1 is true.
    """

    cdef readonly array.array variable, low, high
    cdef readonly int32_t components, root
    cdef int32_t size
    cdef const int32_t *variables
    cdef const int32_t *lows
    cdef const int32_t *highs
    cdef object views

    def __init__(self, int32_t components, array.array variable not None,
                 array.array low not None, array.array high not None, int32_t root):
        if not variable.typecode == low.typecode == high.typecode == "i":
            raise ValueError("nodes must be 32-bit integers")
        if not 0 < len(variable) == len(low) == len(high) <= MAX_NODES:
            raise ValueError("the node arrays differ in length")
        self.components, self.root, self.size = components, root, len(variable)
        self.variable, self.low, self.high = variable, low, high
        self.views = memoryview(variable), memoryview(low), memoryview(high)  # forbids resizing
        self.variables = <int32_t *>variable.data.as_ints
        self.lows, self.highs = <int32_t *>low.data.as_ints, <int32_t *>high.data.as_ints
        if not (0 <= components <= MAX_NODES and 0 <= root < 2 * self.size):
            raise ValueError("the root is not a node")
        cdef int32_t node
        for node in range(1, self.size):
            if not (0 <= self.lows[node] < 2 * node and 0 <= self.highs[node] < 2 * node
                    and 0 <= self.variables[node] < components + node
                    and self.variables[node] != components):
                raise ValueError(f"node {node} refers to a later node")

    def __len__(self):
        return self.size - 1

    def renumbered(self, places, int32_t components):
        """The same among so many components, where each of its own has the given place."""
        cdef const int32_t[::1] moved = array.array("i", [*places, 0])
        cdef array.array variable = array.clone(INTS, self.size, True)
        cdef int32_t node, own, n = self.components
        if moved.shape[0] != n + 1:
            raise ValueError("there must be a place for each component")
        for node in range(1, self.size):
            own = self.variables[node]
            if own < n and not 0 <= moved[own] < components:
                raise ValueError("a component that is used has no place")
            variable.data.as_ints[node] = moved[own] if own < n else own - n + components
        return type(self)(components, variable, self.low, self.high, self.root)

    cdef int32_t *levels(self, Scratch scratch) except NULL:
        """Each node's level: the runs of one variable, numbered from 1 at the start."""
        cdef int32_t *level = <int32_t *>scratch.take(self.size, sizeof(int32_t))
        cdef int32_t node
        cdef bint is_new
        for node in range(1, self.size):
            is_new = node == 1 or self.variables[node] != self.variables[node - 1]
            level[node] = level[node - 1] + is_new
        return level

    cdef int32_t *module_starts(self, Scratch scratch) except NULL:
        """At the root of each module, the whole included, its first node; 0 elsewhere."""
        cdef int32_t *start = <int32_t *>scratch.take(self.size, sizeof(int32_t))
        cdef int32_t node, first = 1
        start[self.root >> 1] = 1
        for node in range(1, self.size):
            if self.variables[node] > self.components:
                start[self.variables[node] - self.components] = 1
        for node in range(1, self.size):
            if start[node]:
                start[node], first = first, node + 1
        return start


@cython.final
cdef class Diagram(Flat):
    """A BDD of the system's failure: `high` is taken when the variable has failed.

    An odd edge is the complement of its node. Every node is reachable, the nodes of one variable
    are adjacent, and so are the nodes of one module, deepest variable first.
    """


@cython.final
cdef class Family(Flat):
    """A ZDD of sets of components: a node's sets are `low`, and `high` joined with its variable.

    Edge 0 is no set and edge 1 is the empty set. A module stands for any one of its own sets.
    """


@cython.final
cdef class Writer:
    """Collects the nodes of a flat diagram."""

    cdef Budget budget
    cdef Block block
    cdef Node *nodes
    cdef readonly int32_t components
    cdef int32_t size, capacity

    def __init__(self, int32_t components, Budget budget not None):
        self.components, self.budget, self.block = components, budget, Block(budget)
        self.size, self.capacity = 1, 64
        self.nodes = <Node *>self.block.zeros(self.capacity * sizeof(Node))

    cdef int reserve(self, int64_t more) except -1:
        cdef int64_t capacity = max(self.size + more, <int64_t>self.capacity * 3 // 2)
        if self.size + more > self.capacity:
            if capacity > MAX_NODES:
                raise MemoryError
            self.nodes = <Node *>self.block.resize(capacity * sizeof(Node))
            self.capacity = capacity
        return 0

    cpdef int32_t add(self, int32_t variable, int32_t low, int32_t high) except -1:
        """Append a node and return the edge to it."""
        if not (0 <= low < 2 * self.size and 0 <= high < 2 * self.size
                and 0 <= variable < self.components + self.size):
            raise ValueError("a node may refer only to earlier nodes")
        self.reserve(1)
        self.nodes[self.size] = Node(variable, low, high)
        self.size += 1
        return 2 * (self.size - 1)

    def conjunction(self, inputs, list leaves):
        """Append a module that is one AND gate, and return its edge; -1 if a leaf is constant.

        `inputs` and `leaves` are as for a `Builder`.
        """
        cdef int32_t edge = TRUE, literal, leaf, low, high
        if self.components in [leaf >> 1 for leaf in leaves] or len(inputs) != len(leaves):
            return -1
        for literal in reversed(inputs):
            if not 2 <= literal < 2 * len(leaves) + 2:
                raise ValueError("an input is not a leaf")
            leaf = leaves[(literal >> 1) - 1]
            low = edge if (leaf ^ literal) & 1 else FALSE
            high = edge ^ low
            edge = self.add(leaf >> 1, low & ~1, high ^ (low & 1)) ^ (low & 1)
        return edge

    def diagram(self, int32_t root):
        """The nodes that `root` reaches, as a BDD."""
        return self.finish(Diagram, root)

    cdef Flat finish(self, type kind, int32_t root, list others=None):
        """What the edges `others` reach is kept too, and they are renumbered in place."""
        cdef Scratch scratch = Scratch(self.budget)
        cdef int32_t *moved = <int32_t *>scratch.take(self.size, sizeof(int32_t))
        cdef int32_t index, kept = 1, n = self.components
        cdef Node node
        for index in (root, *(others or ())):
            if not 0 <= index < 2 * self.size:
                raise ValueError("the root is not a node")
            moved[index >> 1] = 1
        for index in range(self.size - 1, 0, -1):
            if moved[index]:
                node = self.nodes[index]
                moved[node.low >> 1] = moved[node.high >> 1] = 1
                if <int32_t>node.level >= n:
                    moved[node.level - n] = 1
                kept += 1
        cdef array.array variable = array.clone(INTS, kept, True)
        cdef array.array low = array.clone(INTS, kept, True), high = array.clone(INTS, kept, True)
        moved[0], kept = 0, 1
        for index in range(1, self.size):
            if moved[index]:
                node = self.nodes[index]
                variable.data.as_ints[kept] = (
                    <int32_t>node.level if <int32_t>node.level < n else n + moved[node.level - n]
                )
                low.data.as_ints[kept] = follow(moved, node.low)
                high.data.as_ints[kept] = follow(moved, node.high)
                moved[index] = kept
                kept += 1
        follow_all(moved, others)
        return kind(n, variable, low, high, follow(moved, root))


cdef inline int32_t follow(const int32_t *moved, uint32_t edge) noexcept nogil:
    """The same edge after its node was renumbered."""
    return 2 * moved[edge >> 1] + (edge & 1)


cdef int follow_all(const int32_t *moved, list edges) except -1:
    for place, edge in enumerate(edges or ()):
        edges[place] = follow(moved, edge)
    return 0
