<?xml version="1.0"?>
<!-- An Open-PSA fault tree. Try it with the bypass open: set the house event "bypassed" to true. -->
<opsa-mef>
  <define-fault-tree name="vessel">
    <label>Overpressure protection of a vessel</label>
    <define-gate name="unprotected">
      <and>
        <basic-event name="relief-valve"/>
        <gate name="trip.fails"/>
      </and>
    </define-gate>
    <define-component name="trip" role="private">
      <define-gate name="fails">
        <or>
          <house-event name="bypassed"/>
          <basic-event name="inlet-valve"/>
          <atleast min="2">
            <basic-event name="switch-1"/>
            <basic-event name="switch-2"/>
            <basic-event name="switch-3"/>
          </atleast>
        </or>
      </define-gate>
    </define-component>
  </define-fault-tree>
  <model-data>
    <define-house-event name="bypassed"><constant value="false"/></define-house-event>
    <define-parameter name="switch-chance"><float value="0.03"/></define-parameter>
    <define-basic-event name="relief-valve"><float value="0.002"/></define-basic-event>
    <define-basic-event name="inlet-valve">
      <label>Fails to close</label>
      <exponential><float value="1e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="switch-1"><parameter name="switch-chance"/></define-basic-event>
    <define-basic-event name="switch-2"><parameter name="switch-chance"/></define-basic-event>
    <define-basic-event name="switch-3"><parameter name="switch-chance"/></define-basic-event>
  </model-data>
</opsa-mef>
