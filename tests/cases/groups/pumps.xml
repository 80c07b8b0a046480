<?xml version="1.0"?>
<!-- A small tree with each construct that is imported. Its figures are made up. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <or>
        <gate name="two-pumps"/>
        <gate name="no-power"/>
        <and><basic-event name="valve"/><event name="pump-a"/></and>
        <house-event name="maintenance"/>
      </or>
    </define-gate>
    <define-gate name="two-pumps">
      <atleast min="2"><basic-event name="pump-a"/><basic-event name="pump-b"/><basic-event name="pump-c"/></atleast>
    </define-gate>
    <define-gate name="no-power"><basic-event name="grid"/></define-gate>
    <define-house-event name="maintenance"><constant value="false"/></define-house-event>
  </define-fault-tree>
  <model-data>
    <define-parameter name="rate" unit="hours-1"><float value="1e-4"/></define-parameter>
    <define-parameter name="time" unit="hours"><int value="1000"/></define-parameter>
    <define-basic-event name="pump-a">
      <exponential><parameter name="rate"/><parameter name="time"/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <exponential><mul><float value="2"/><parameter name="rate"/></mul><float value="250"/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-c">
      <Weibull><float value="4000"/><float value="2"/><float value="0"/><parameter name="time"/></Weibull>
    </define-basic-event>
    <define-basic-event name="valve"><label>The valve sticks</label><float value="0.02"/></define-basic-event>
    <define-basic-event name="grid"><float value="3e-7"/></define-basic-event>
    <define-basic-event name="spare"><float value="0.5"/></define-basic-event>
  </model-data>
</opsa-mef>
