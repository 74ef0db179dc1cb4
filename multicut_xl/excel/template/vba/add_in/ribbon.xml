<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui" xmlns:mc="multicut">
  <ribbon>
    <tabs>
      <!-- A workbook's own tab is hidden without a callback, which could not run where its macros are blocked. -->
      <tab idQ="mc:WorkbookTab" visible="false"/>
      <tab id="MulticutAddInTab" label="Multicut">
        <group id="MulticutStart" label="Start">
          <button id="NewWorkbook" label="New workbook" onAction="MulticutAddInButton" imageMso="FileNew" size="large"
                  supertip="A new planner's workbook with an example week, saved in your documents."/>
          <button id="PlanThisList" label="Plan this list" onAction="MulticutAddInButton" imageMso="TableInsert" size="large"
                  supertip="Make a planner's workbook from the order list that is open or selected, and plan it."/>
        </group>
        {groups}
        <group id="MulticutOtherBooks" label="Other workbooks">
          <button id="NextWeek" label="Next week" onAction="MulticutAddInButton" imageMso="CalendarInsert"
                  supertip="For a workbook of an earlier release: make a new one with the stock, orders and paper that its closed days leave."/>
          <button id="MendFormulas" label="Mend formulas" onAction="MulticutAddInButton" imageMso="FileLinksToFiles"
                  supertip="Repair MC_ formulas that came from another computer, or that show #NAME? in a workbook saved as .xlsx."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
