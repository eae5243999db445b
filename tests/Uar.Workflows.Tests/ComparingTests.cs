using System.Text;
using Uar.Workflows.Comparing;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;

namespace Uar.Workflows.Tests;

public sealed class ComparingTests
{
    [Fact]
    public void Changes_are_said_without_Liquid_or_ids()
    {
        var changes = ProcessDiff.Between(
            Read("P3D", "form.length | hours &gt; 8", "{{ form.length }}"), Read("P5D", "needs.faculty", "8 hours"));

        Assert.Equal(
            [
                "Wait: 3 days > 5 days",
                "Step “Give it”: the answer to “How long” > 8 hours",
                "Arrow from an unnamed wait to “Give it”: the answer to “How long” in hours is more than 8 > the policy needs the stage faculty",
            ],
            changes.Select(change => $"{change.Title}: {change.Differences[0].Before} > {change.Differences[0].After}"));
    }

    private static ProcessModel Read(string wait, string condition, string until) => BpmnReader.Read(Encoding.UTF8.GetBytes($"""
        <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:uar="urn:uar:bpmn:1" id="d" targetNamespace="urn:test">
          <process id="p">
            <startEvent id="start" uar:trigger="form">
              <extensionElements><uar:field name="length" label="How long" type="duration" /></extensionElements>
            </startEvent>
            <intermediateCatchEvent id="Event_0x1"><timerEventDefinition><timeDuration>{wait}</timeDuration></timerEventDefinition></intermediateCatchEvent>
            <serviceTask id="grant" name="Give it" uar:activity="access.grant">
              <extensionElements><uar:input name="until" value="{until}" /></extensionElements>
            </serviceTask>
            <sequenceFlow id="f" sourceRef="Event_0x1" targetRef="grant"><conditionExpression>{condition}</conditionExpression></sequenceFlow>
          </process>
        </definitions>
        """));
}
