<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui" xmlns:mc="multicut">
  <ribbon>
    <tabs>
      <!-- A qualified name, so that the add-in can hide this tab in favour of its own. -->
      <tab idQ="mc:WorkbookTab" label="Multicut">
        <group id="MulticutMorning" label="Every morning">
          <button id="CloseDay" label="Close the day" onAction="RibbonCloseDay" imageMso="AcceptInvitation" size="large"
                  supertip="Show the day as it was planned. Correct what differed, and the stock, the paper and the orders move on."/>
          <button id="ImportOrders" label="Import" onAction="RibbonImportOrders" imageMso="FileOpen" size="large"
                  supertip="Take in order lines, a forecast, a stock count or rolls, from one file or several. It says what will change, and asks first."/>
          <button id="PlanWeek" label="Plan week" onAction="RibbonPlanWeek" imageMso="MacroPlay" size="large"
                  supertip="Work out what to cut on each day, at least cost."/>
          <button id="EmailResults" label="Email results" onAction="RibbonEmailResults" imageMso="FileSendAsAttachment" size="large"
                  supertip="Open a draft with the results attached. Nothing is sent until you send it."/>
        </group>
        <group id="MulticutDay" label="During the day">
          <button id="WhatIf" label="What if" onAction="RibbonWhatIf" imageMso="WhatIfAnalysisMenu" size="large"
                  supertip="Try order lines or other settings: can it be promised, for when, and at what cost? The book and its plan stay as they are."/>
          <button id="AcceptTrial" label="Accept trial" onAction="RibbonAcceptTrial" imageMso="AcceptTask"
                  supertip="Make the lines, the settings and the plan of the last What if the book's own. It asks first."/>
          <button id="LockRuns" label="Lock runs" onAction="RibbonLockRuns" imageMso="Lock" size="large"
                  supertip="Keep the runs that are selected on the Schedule. The next plan fits the rest around them."/>
          <button id="UndoLast" label="Undo" onAction="RibbonUndoLast" imageMso="Undo" size="large"
                  supertip="Take back the last close, import or accepted trial. Excel's own Undo cannot."/>
        </group>
        <group id="MulticutMore" label="When you need them">
          <button id="CheckInputs" label="Check inputs" onAction="RibbonCheckInputs" imageMso="Spelling"
                  supertip="List every slip in the inputs, with a link to its cell."/>
          <button id="CutOrders" label="Cut orders" onAction="RibbonCutOrders" imageMso="Cut"
                  supertip="Cover all the demand in one go, at least cost, whatever day it is due."/>
          <button id="QuickEstimate" label="Quick estimate" onAction="RibbonQuickEstimate" imageMso="CalculateNow"
                  supertip="See roughly how much paper the orders need, and what several cutters save over one."/>
          <button id="CompareRisk" label="Compare risk" onAction="RibbonCompareRisk" imageMso="ChartTypeColumnInsertGallery"
                  supertip="Try bolder and safer plans against the same ups and downs of demand."/>
          <button id="ScorePlan" label="Score my plan" onAction="RibbonScorePlan" imageMso="ReviewCompareTwoVersions"
                  supertip="Set your own runs beside the best plan: paper, runs, late orders and cost."/>
          <button id="ShowHelp" label="Help" onAction="RibbonShowHelp" imageMso="Help"
                  supertip="Read what the words and the formulas mean, and what to do when a button does not work."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
