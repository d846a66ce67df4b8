# Peers join an overlay through any other peer, link up further, and leave. One message travels along the links.
rpnx: 1
parameters: {PEERS: 5}
places: {Peer: 1, Room: PEERS - 1}
rules:
  join:
    keep: {Peer#a: 0}
    move: Room ->
    create: &newcomer {Peer#b: 0, send#there: a -> b, send#back: b -> a}
  leave:
    keep: {Peer#a: 0}
    move: -> Room
    delete: *newcomer
  link:
    keep: {Peer#a: 1, Peer#b: 0}
    create: &link {send#there: a -> b, send#back: b -> a}
    unless: {send#old: a -> b}
  unlink:
    keep: {Peer#a: 1, Peer#b: 0, Peer#c: 0, send#via: a -> c, send#on: c -> b}
    delete: *link
