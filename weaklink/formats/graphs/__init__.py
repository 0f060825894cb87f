"""Graphs as other programs keep them: GraphML, GML, CSV edge lists and networkx."""
