# The fixed part of the model file's JSON Schema. schema.py adds the fields, lives and gates.
$schema: http://json-schema.org/draft-07/schema#
title: weaklink model
description: 'A reliability design: components, at most one of blocks, gates, network, paths and cuts, and any event trees.'
type: object
properties:
  $schema: {description: Where an editor finds this schema. weaklink ignores it., type: string}
  name:
    description: The design's name; by default the file's, without its extension.
    allOf:
    - {$ref: '#/definitions/text'}
  description:
    description: What the design is.
    allOf:
    - {$ref: '#/definitions/text'}
  time_unit:
    description: The unit of results and bare numbers, such as h. Values such as 120 FIT are converted to it.
    allOf:
    - {$ref: '#/definitions/text'}
  mission_time:
    description: The time at which the design is analysed, unless --time gives another.
    anyOf:
    - {$ref: '#/definitions/not-negative'}
    - {type: 'null'}
  parameters:
    description: Named numbers or formulas, which other numbers may use and --set may change.
    type: [object, 'null']
    additionalProperties: {$ref: '#/definitions/number'}
  library:
    description: A parts list, stored or a file. A component with a part takes that row's fields, under its own.
    allOf:
    - {$ref: '#/definitions/name'}
  requirements:
    description: What weaklink verify checks, each as in 'reliability>=0.99'.
    type: [array, string, 'null']
    items: {type: string}
  components:
    description: The things that fail, by name.
    type: [object, 'null']
    additionalProperties: {$ref: '#/definitions/component'}
  common_cause:
    description: Groups of components that can fail together, by name.
    type: [object, 'null']
    additionalProperties: {$ref: '#/definitions/common-cause'}
  crews:
    description: Repair crews, by name. A component in none is repaired at once.
    type: [object, 'null']
    additionalProperties: {$ref: '#/definitions/crew'}
  top:
    description: The gate that is the system's failure. It may be left out if just one gate is unused
      by the others.
    allOf:
    - {$ref: '#/definitions/name'}
  blocks:
    description: A block diagram, which says when the system WORKS.
    allOf:
    - {$ref: '#/definitions/block'}
  gates:
    description: 'A fault tree: named gates, each of which says when something HAS FAILED.'
    type: object
    minProperties: 1
    additionalProperties: {$ref: '#/definitions/gate'}
  dependencies:
    description: By name. When its trigger occurs, the components that it fails do so at once.
    type: [object, 'null']
    additionalProperties:
      type: object
      properties:
        trigger: {$ref: '#/definitions/name'}
        fails:
          anyOf:
          - {$ref: '#/definitions/name'}
          - {type: array, minItems: 1, items: {$ref: '#/definitions/name'}}
        probability: {$ref: '#/definitions/probability'}
        description: {$ref: '#/definitions/text'}
      required: [trigger, fails]
      additionalProperties: false
  in_order:
    description: In each list, none starts to age before the one on its left has failed.
    type: [array, 'null']
    items: {type: array, minItems: 2, items: {$ref: '#/definitions/name'}}
  exclusive:
    description: In each list, once one has failed, the others never do.
    type: [array, 'null']
    items: {type: array, minItems: 2, items: {$ref: '#/definitions/name'}}
  network:
    description: A network, which works while its terminals stay connected.
    allOf:
    - {$ref: '#/definitions/network'}
  paths:
    description: 'Path sets: the system works if all the components of any one set work.'
    type: array
    minItems: 1
    items:
      type: array
      minItems: 1
      items: {$ref: '#/definitions/name'}
  cuts:
    description: 'Cut sets: the system has failed if all the components of any one set have failed.'
    type: array
    minItems: 1
    items:
      type: array
      minItems: 1
      items: {$ref: '#/definitions/name'}
  event_trees:
    description: Event trees, each under the name of its initiating event.
    type: [object, 'null']
    additionalProperties:
      type: object
      additionalProperties: false
      required: [tree]
      properties:
        frequency:
          description: How often the initiating event occurs, as in 0.02 per year.
          allOf:
          - {$ref: '#/definitions/not-negative'}
        per: {description: 'The unit of time of a bare frequency, if that is not the model''s.', type: string}
        description: {$ref: '#/definitions/text'}
        tree: {$ref: '#/definitions/branch'}
  branches:
    description: Named parts of event trees, which a 'branch' or a 'link' goes on with.
    type: [object, 'null']
    additionalProperties: {$ref: '#/definitions/branch'}
  rules:
    description: Named lists of steps, for event trees.
    type: [object, 'null']
    additionalProperties: {type: [array, 'null'], items: {$ref: '#/definitions/step'}}
  outcomes:
    description: A description for any outcome of the event trees.
    type: [object, 'null']
    additionalProperties: {$ref: '#/definitions/text'}
  substitutions:
    description: States that count in no outcome, because the 'if' holds and what it 'implies' does not.
    type: [object, 'null']
    additionalProperties:
      type: object
      additionalProperties: false
      required: [if, implies]
      properties:
        if: {$ref: '#/definitions/event'}
        implies: {type: [string, number, boolean]}
        description: {$ref: '#/definitions/text'}
  phases:
    description: The plant's states, each with its fraction of the time and its house events.
    type: [object, 'null']
    additionalProperties:
      type: object
      additionalProperties: false
      required: [fraction]
      properties:
        fraction: {$ref: '#/definitions/probability'}
        do: {$ref: '#/definitions/steps'}
        description: {$ref: '#/definitions/text'}
additionalProperties: false
oneOf:
- required: [blocks]
- required: [gates]
- required: [network]
- required: [paths]
- required: [cuts]
- required: [event_trees]
  propertyNames: {not: {enum: [blocks, gates, network, paths, cuts]}}
dependencies:
  top: [gates]
definitions:
  branch:
    description: An outcome's name; or a fork, a named branch or a link, perhaps after some steps.
    type: [string, number, boolean, object]
    additionalProperties: false
    dependencies: {if: [then, else], chance: [then, else], paths: [question]}
    properties:
      if: {$ref: '#/definitions/event'}
      chance: {$ref: '#/definitions/probability'}
      then: {$ref: '#/definitions/branch'}
      else: {$ref: '#/definitions/branch'}
      paths:
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [state, then]
          properties:
            state: {$ref: '#/definitions/text'}
            fraction: {$ref: '#/definitions/probability'}
            do: {$ref: '#/definitions/steps'}
            then: {$ref: '#/definitions/branch'}
      question: {$ref: '#/definitions/text'}
      description: {$ref: '#/definitions/text'}
      do: {$ref: '#/definitions/steps'}
      outcome: {$ref: '#/definitions/name'}
      branch: {$ref: '#/definitions/name'}
      link: {$ref: '#/definitions/name'}
  steps: {type: array, minItems: 1, items: {$ref: '#/definitions/step'}}
  step:
    description: Something that a path collects or sets.
    type: object
    additionalProperties: false
    dependencies: {set: [to], to: [set], do: [when], otherwise: [when]}
    properties:
      occurs: {$ref: '#/definitions/event'}
      absent: {$ref: '#/definitions/event'}
      fraction: {$ref: '#/definitions/not-negative'}
      set: {$ref: '#/definitions/name'}
      to: {type: [string, number, boolean]}
      when: {$ref: '#/definitions/number'}
      do: {$ref: '#/definitions/steps'}
      otherwise: {$ref: '#/definitions/steps'}
      rule: {$ref: '#/definitions/name'}
      link: {$ref: '#/definitions/name'}
  event:
    description: The name of a gate or a component, or a formula over those.
    type: [string, number, boolean, object]
    additionalProperties: false
    dependencies: {at_least: [of], of: [at_least]}
    properties:
      and: {$ref: '#/definitions/events'}
      or: {$ref: '#/definitions/events'}
      xor: {$ref: '#/definitions/events'}
      of: {$ref: '#/definitions/events'}
      not: {$ref: '#/definitions/event'}
      at_least: {type: integer, minimum: 1}
      constant: {type: boolean}
  events: {type: array, minItems: 1, items: {$ref: '#/definitions/event'}}
  component:
    description: 'A component: a fixed chance, a life, or a group of other components.'
    type: [object, 'null']
    additionalProperties: false
    dependencies:
      choice: [choices]
      shared: [design]
      set: [design]
      switch: [standby]
      dormant_rate:
        not:
          required: [dormant_factor]
    if:
      type: object
      not:
        required: [choices]
    then: {$ref: '#/definitions/whole-life'}
  choice: {description: 'One alternative: the fields in which it differs.', type: object, minProperties: 1,
    additionalProperties: false}
  mixture-part:
    description: One life of a mixture, with its share.
    type: object
    additionalProperties: false
    required: [share]
    allOf:
    - {$ref: '#/definitions/whole-life'}
  shared: {type: object, minProperties: 1, additionalProperties: {$ref: '#/definitions/name'}}
  set: {type: object, minProperties: 1, additionalProperties: {type: [number, string, boolean]}}
  loaded:
    type: object
    minProperties: 1
    additionalProperties: false
    allOf:
    - {$ref: '#/definitions/whole-life'}
  markov:
    type: object
    properties:
      start:
        description: The state of a new unit.
        allOf:
        - {$ref: '#/definitions/name'}
      failed:
        description: The states in which it has failed.
        anyOf:
        - {$ref: '#/definitions/name'}
        - {type: array, minItems: 1, items: {$ref: '#/definitions/name'}}
      transitions:
        description: Each as [from, to, rate].
        type: array
        minItems: 1
        items:
          type: [array, object]
          minItems: 3
          maxItems: 3
          items:
          - {$ref: '#/definitions/name'}
          - {$ref: '#/definitions/name'}
          - {$ref: '#/definitions/not-negative'}
          required: [from, to, rate]
          maxProperties: 3
    required: [start, failed, transitions]
    additionalProperties: false
  crew:
    description: Those who repair some components, and can work on only so many at a time.
    type: object
    properties:
      members:
        description: The components. A group or a subsystem brings all in it that have an mttr.
        type: array
        minItems: 1
        items: {$ref: '#/definitions/name'}
      size:
        description: How many repairs can go on at a time; 1 by default.
        allOf:
        - {$ref: '#/definitions/count'}
      order:
        description: 'arrival (the default): first come, first served. priority: a member listed
          earlier takes the crew from a later one.'
        enum: [arrival, priority]
      description:
        description: Who they are.
        allOf:
        - {$ref: '#/definitions/text'}
    required: [members]
    additionalProperties: false
  common-cause:
    description: Components that are alike, and that can fail together.
    type: object
    properties:
      members:
        description: The components. One with copies brings them all, and pump#2 brings one.
        type: array
        minItems: 1
        items: {$ref: '#/definitions/name'}
      model:
        description: 'How a member''s failure is shared out: beta takes beta, and mgl, alpha and phi
          take factors.'
        anyOf:
        - enum: [beta, mgl, alpha, phi]
        - {type: string, pattern: '^([bB][eE][tT][aA]|[mM][gG][lL]|[aA][lL][pP][hH][aA]|[pP][hH][iI])$'}
      beta:
        description: The part of a member's failure that fails all the members.
        allOf:
        - {$ref: '#/definitions/probability'}
      factors:
        description: 'For mgl: beta, gamma and so on, for sizes from 2. For alpha and phi: one for each
          size from 1, adding up to 1.'
        type: array
        minItems: 1
        items: {$ref: '#/definitions/probability'}
      max_order:
        description: No event fails more members than this, and the factors stop there.
        allOf:
        - {$ref: '#/definitions/count'}
      testing:
        description: For alpha factors, how the members are tested; non-staggered by default.
        anyOf:
        - enum: [non-staggered, staggered]
        - {type: string, pattern: '^([nN][oO][nN]-[sS][tT][aA][gG][gG][eE][rR][eE][dD]|[sS][tT][aA][gG][gG][eE][rR][eE][dD])$'}
      split:
        description: 'What the events share: the hazard rate (the default for members with a life) or
          the probability.'
        anyOf:
        - enum: [hazard, probability]
        - {type: string, pattern: '^([hH][aA][zZ][aA][rR][dD]|[pP][rR][oO][bB][aA][bB][iI][lL][iI][tT][yY])$'}
      description:
        description: What the cause is.
        allOf:
        - {$ref: '#/definitions/text'}
    additionalProperties: false
    required: [members, model]
    oneOf:
    - required: [beta]
    - required: [factors]
    dependencies:
      beta:
        properties:
          model:
            anyOf:
            - enum: [beta]
            - {type: string, pattern: '^([bB][eE][tT][aA])$'}
      factors:
        properties:
          model:
            anyOf:
            - enum: [mgl, alpha, phi]
            - {type: string, pattern: '^([mM][gG][lL]|[aA][lL][pP][hH][aA]|[pP][hH][iI])$'}
  block:
    type: [object, string, number, boolean]
    minLength: 1
    additionalProperties: false
    dependencies:
      at_least: [of]
      demand: [of]
      of: {anyOf: [{required: [at_least]}, {required: [demand]}]}
    if: {type: object}
  gate:
    type: [object, string, number, boolean]
    minLength: 1
    additionalProperties: false
    dependencies:
      at_least: [of]
      of: [at_least]
    if: {type: object}
  network:
    type: object
    properties:
      edges:
        description: The links. A vertex with a component's name fails with it; other vertices never
          fail.
        type: array
        minItems: 1
        items:
          description: '[from, to, component], or [from, to] if it never fails.'
          type: array
          minItems: 2
          maxItems: 3
          items: {$ref: '#/definitions/name'}
      terminals:
        description: 'The vertices that must stay connected: a list of two or more, or all.'
        anyOf:
        - {const: all}
        - type: array
          minItems: 2
          items: {$ref: '#/definitions/name'}
      directed:
        description: If true, links are one-way, and the first terminal must reach the others.
        anyOf:
        - {type: boolean}
        - {type: string, pattern: '^([tT][rR][uU][eE]|[fF][aA][lL][sS][eE])$'}
        default: false
      vertices:
        description: Vertices with their labels. It is needed only for labels, and for vertices with
          no link.
        type: [object, 'null']
        additionalProperties: {$ref: '#/definitions/text'}
    additionalProperties: false
    required: [edges, terminals]
  name:
    type: [string, number, boolean]
    minLength: 1
  text:
    type: [string, number, boolean, 'null']
  formula: {type: string, minLength: 1, maxLength: 10000, pattern: '^[^,(`]*([(`]|$)', patternErrorMessage: 'Write
      numbers with no comma, as in 0.99 or 1200.'}
  number:
    anyOf:
    - {type: number}
    - {$ref: '#/definitions/formula'}
  probability:
    anyOf:
    - {type: number, minimum: 0, maximum: 1}
    - {$ref: '#/definitions/formula'}
  positive:
    anyOf:
    - {type: number, exclusiveMinimum: 0}
    - {$ref: '#/definitions/formula'}
  not-negative:
    anyOf:
    - {type: number, minimum: 0}
    - {$ref: '#/definitions/formula'}
  count:
    anyOf:
    - {type: integer, minimum: 1, maximum: 1000000}
    - {$ref: '#/definitions/formula'}
