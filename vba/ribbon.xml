<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="nsdTab" label="NSD">
        <group id="nsdInputs" label="Inputs">
          <button id="nsdNew" label="New workbook" size="large" imageMso="FileNew" onAction="NsdNewWorkbook"
            supertip="Opens a small workbook with the sheets that a plan needs, to type over."/>
          <button id="nsdExample" label="Example" size="large" imageMso="FileOpen" onAction="NsdExample"
            supertip="Opens a workbook with every input sheet, filled with made-up figures."/>
          <button id="nsdMonthly" label="New monthly workbook" size="large" imageMso="FileNewDefault" onAction="NsdNewMonthlyWorkbook"
            supertip="The example, with a forecast by fiscal month that is split into weeks for you."/>
          <menu id="nsdAdd" label="Add sheet" size="large" imageMso="SheetInsert"
            supertip="Adds an optional input sheet to this workbook, with your products and DCs filled in."/>
          <button id="nsdCheck" label="Check inputs" size="large" imageMso="ErrorChecking" onAction="NsdCheckInputs"
            supertip="Lists what is wrong with the input sheets, and goes to the cell. If nothing is, NSD Inputs shows what was read."/>
        </group>
        <group id="nsdPlan" label="Plan">
          <button id="nsdOptimize" label="Optimize" size="large" imageMso="CalculateNow" onAction="NsdOptimize"
            supertip="Finds the cheapest weekly targets that meet the service goal, and writes the result sheets."/>
          <button id="nsdAccept" label="Accept" size="large" imageMso="AcceptInvitation" onAction="NsdAccept"
            supertip="Records the plan on the result sheets as the one in force. The next plan starts from it."/>
          <button id="nsdFrontier" label="Frontier" size="large" imageMso="ChartTypeXYScatterInsertGallery" onAction="NsdFrontier"
            supertip="Charts what each level of service would cost. It leaves the summary and the targets as they are."/>
          <button id="nsdExport" label="Export targets" size="large" imageMso="FileSaveAs" onAction="NsdExport"
            supertip="Saves the targets on NSD Targets as a CSV file for your planning system."/>
        </group>
        <group id="nsdTest" label="Try out">
          <button id="nsdCurrent" label="Simulate current targets" size="large" imageMso="CalculateSheet" onAction="NsdSimulateCurrent"
            supertip="Shows the cost and service of the targets on the Current Targets sheet."/>
          <button id="nsdEdited" label="Simulate edited targets" size="large" imageMso="FormulaEvaluate" onAction="NsdSimulateEdited"
            supertip="Shows the cost and service of the targets on NSD Targets, with any that you have typed over."/>
          <button id="nsdScenarios" label="Scenarios" size="large" imageMso="WhatIfAnalysisMenu" onAction="NsdScenarios"
            supertip="Plans each what-if on the Scenarios sheet, and shows them side by side."/>
          <button id="nsdOptions" label="Compare options" size="large" imageMso="ReviewCompareTwoVersions" onAction="NsdOptions"
            supertip="Plans each policy and choice of freight modes, and shows them side by side."/>
          <button id="nsdBacktest" label="Backtest" size="large" imageMso="FileVersionHistory" onAction="NsdBacktest"
            supertip="Plays the orders on the Actuals sheet through the plans, to see whether the promised service holds."/>
        </group>
        <group id="nsdSupport" label="Support">
          <button id="nsdCancel" label="Cancel" imageMso="RefreshCancel" onAction="NsdCancel"
            supertip="Stops the work that the status bar shows, and changes nothing."/>
          <button id="nsdExplain" label="Explain error" imageMso="TraceError" onAction="NsdExplainError"
            supertip="Says in words why the NSD_ function in the selected cell shows an error."/>
          <button id="nsdHelp" label="Help" imageMso="Help" onAction="NsdHelp"
            supertip="Opens a guide to the buttons, the input sheets and the cell functions."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
