# cython: language_level=3, auto_pickle=False
"""XML elements, and the parser's handlers that make them. A large model has millions."""

cimport cython


@cython.final
@cython.no_gc  # a tree has no cycles
cdef class Element:
    cdef public str tag, text, source
    cdef public dict attributes
    cdef public list children
    cdef public Py_ssize_t line

    def as_tag(self, str tag, dict attributes, list children):
        """Another element in the same place, with the same text."""
        return new_element(tag, attributes, children, self.text, self.source, self.line)

    @property
    def place(self):
        return f"{self.source}:{self.line}"


cdef inline Element new_element(str tag, dict attributes, list children, str text, str source,
                                Py_ssize_t line):
    cdef Element element = Element.__new__(Element)
    element.tag, element.attributes, element.children = tag, attributes, children
    element.text, element.source, element.line = text, source, line
    return element


@cython.final
cdef class TreeBuilder:
    """`open` has the document, and then the elements that have started and not yet ended.

    Raises RecursionError if they nest more than `deepest`.
    """

    cdef readonly list open
    cdef object parser
    cdef str source
    cdef Py_ssize_t deepest

    def __init__(self, parser, str source, Py_ssize_t deepest):
        self.parser, self.source, self.deepest = parser, source, deepest
        self.open = [new_element("", {}, [], "", source, 0)]

    def start(self, str tag, dict attributes):
        element = new_element(tag, attributes, [], "", self.source, self.parser.CurrentLineNumber)
        (<Element>self.open[-1]).children.append(element)
        self.open.append(element)
        if len(self.open) > self.deepest + 1:
            raise RecursionError

    def end(self, tag):
        self.open.pop()

    def characters(self, str data):
        cdef Element element = self.open[-1]
        if element.text or not data.isspace():
            element.text += data

    def close(self):
        """Let go of the parser, which holds the handlers, and of the elements."""
        self.parser, self.open = None, []
