# A tree that sprouts and sheds leaves, on which two messages travel.
rpnx: 1
parameters: {NODES: 6}
places: {Node: 2, Room: NODES - 1}
rules:
  sprout:
    keep: {Node#parent: 0}
    move: Room ->
    create: &leaf {Node#child: 0, down: parent -> child, up: child -> parent}
  shed:
    keep: {Node#parent: 0}
    move: -> Room
    delete: *leaf
