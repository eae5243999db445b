using System.Text;
using CsCheck;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using static Uar.Workflows.Tests.Diagram;

namespace Uar.Workflows.Tests;

public class BpmnReaderTests
{
    [Fact]
    public void Fields_are_read_with_their_options_and_defaults()
    {
        var fields = Process(Start("""
            <uar:field name="size" label="Size" type="choice" required="true" help="Roughly">
              <uar:option value="s" label="Small"/><uar:option value="l"/>
            </uar:field>
            <uar:field name="mail" requiredUnless="size" max="80" domain="internal"/>
            """)).Start.Fields;
        Assert.Equivalent(
            new FormField("size", "Size", "choice") { Required = true, Help = "Roughly", Options = [new("s", "Small"), new("l", "l")] },
            fields[0],
            strict: true);
        Assert.Equivalent(
            new FormField("mail", "mail", "text") { RequiredUnless = "size", Max = "80", Domain = "internal" }, fields[1], strict: true);
    }

    [Fact]
    public void Prefixes_do_not_matter_and_what_has_no_effect_is_passed_over()
    {
        var process = Read("""
            <b:definitions xmlns:b="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:x="urn:uar:bpmn:1" xmlns:uar="urn:other">
              <b:collaboration id="all"><b:participant id="pool" processRef="p"/></b:collaboration>
              <b:process id="p">
                <b:laneSet><b:lane id="lane"/></b:laneSet><b:textAnnotation id="note"/><b:group id="group"/><uar:task id="foreign"/>
                <b:userTask id="t" name="Two&#10;lines" x:activity="approval" uar:status="foreign">
                  <b:extensionElements><x:input name="approvers" value="sponsor"/><uar:input name="foreign"/></b:extensionElements>
                </b:userTask>
                <b:boundaryEvent id="late" attachedToRef="x:t">
                  <b:timerEventDefinition><b:timeCycle> R/P1D </b:timeCycle></b:timerEventDefinition>
                </b:boundaryEvent>
              </b:process>
            </b:definitions>
            """);
        Assert.Equal(("p", "p", 2), (process.Key, process.Name, process.Nodes.Count));
        var task = Assert.IsType<UserTask>(process["t"]);
        Assert.Equal(("Two lines", "approval", null, 5), (task.Name, task.Activity, task.Status, task.Line));
        Assert.Equal(KeyValuePair.Create("approvers", "sponsor"), Assert.Single(task.Inputs));
        Assert.Equal(new BoundaryTimer("late", "t", true, new(TimerKind.Cycle, "R/P1D")) { Line = 8 }, process["late"]);
    }

    [Theory]
    [InlineData("<scriptTask id='x'/>", "scriptTask")]
    [InlineData("<subProcess id='x'><task id='inner'/></subProcess>", "subProcess")]
    [InlineData("<startEvent id='x'><messageEventDefinition/></startEvent>", "startEvent with messageEventDefinition")]
    [InlineData("<userTask id='x'><multiInstanceLoopCharacteristics/></userTask>", "userTask with multiInstanceLoopCharacteristics")]
    [InlineData("<userTask id='x' default='f'/>", "userTask with a default flow")]
    [InlineData("</process><process id='x'><task id='t'/>", "second process")]
    [InlineData(
        "<userTask id='x'><extensionElements><uar:input name='a'/><uar:input name='a'/></extensionElements></userTask>",
        "userTask with the input 'a' given twice")]
    public void What_Uar_would_not_run_as_drawn_is_unsupported(string element, string type) =>
        Assert.Equal(type, Assert.IsType<UnsupportedNode>(Process(Start(), element)["x"]).Type);

    [Theory]
    [InlineData("utf-8", "UTF-8", true)]
    [InlineData("utf-16", "UTF-16", true)]
    [InlineData("utf-16BE", "UTF-16", false)]
    [InlineData("utf-32", "UTF-32", true)]
    [InlineData("iso-8859-1", "ISO-8859-1", false)]
    [InlineData("windows-1252", "windows-1252", false)]
    [InlineData("macintosh", "macintosh", false)]
    [InlineData("utf-16", "UTF-8", true)]
    [InlineData("utf-8", "UTF-16", false)]
    [InlineData("utf-8", "ISO-8859-1", true)]
    public void Text_survives_any_marked_or_declared_encoding(string actual, string declared, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(actual) ?? Encoding.GetEncoding(actual);
        var text = $"{(marked ? "\uFEFF" : "")}<?xml version='1.0' encoding='{declared}'?>{Xml("<task id='t' name='Prüfung'/>")}";
        Assert.Equal("Prüfung", BpmnReader.Read(encoding.GetBytes(text))["t"].Name);
    }

    [Fact]
    public void Non_breaking_spaces_are_read_as_spaces() =>
        Assert.Equal("form.days > 3", Assert.Single(Process(Flow("a", "b", when: "form.days\u00A0>\u00A03")).Flows).Condition);

    [Fact]
    public void Bytes_of_an_undeclared_encoding_are_refused_with_their_place()
    {
        var error = Assert.Throws<UnreadableWorkflowException>(() => BpmnReader.Read(Encoding.Latin1.GetBytes(Xml("<task name='ü'/>"))));
        Assert.Contains("not valid utf-8", error.Message);
        Assert.Equal((3, 13), (error.Line, error.Column));
    }

    [Theory]
    [InlineData("", "empty", 0)]
    [InlineData("{\"process\": 1}", "not well-formed XML", 1)]
    [InlineData("<a>\n<b></a>", "not well-formed XML", 2)]
    [InlineData("<definitions/>", "not BPMN", 1)]
    [InlineData("<?xml version='1.0' encoding='runes'?><a/>", "unknown encoding 'runes'", 1)]
    [InlineData("<?xml version='1.0'?>\n<!DOCTYPE a [<!ENTITY e 'text'>]><a>&e;</a>", "DTD", 2)]
    [InlineData("<definitions xmlns='http://www.omg.org/spec/BPMN/20100524/MODEL'/>", "no process", 1)]
    public void An_unreadable_file_is_refused_with_its_cause_and_line(string text, string cause, int line)
    {
        var error = Assert.Throws<UnreadableWorkflowException>(() => Read(text));
        Assert.Contains(cause, error.Message);
        Assert.Equal(line, error.Line);
    }

    [Fact]
    public void A_repeated_id_is_refused_with_both_lines() =>
        Assert.Contains("'end' is used twice, on lines 3 and 4", Refusal(End(), End()));

    [Fact]
    public void Five_hundred_elements_are_the_limit()
    {
        Assert.Equal(500, Process([.. Enumerable.Repeat("<task/>", 500)]).Nodes.Count);
        Assert.Contains("more than 500 elements", Refusal([.. Enumerable.Repeat("<task/>", 501)]));
    }

    [Fact]
    public void Two_megabytes_are_the_limit()
    {
        var room = BpmnReader.MostBytes - Xml("").Length;
        Assert.Equal("sample", Process(new string(' ', room)).Key);
        Assert.Contains("larger than 2 MB", Refusal(new string(' ', room + 1)));
    }

    [Fact]
    public void Deep_nesting_is_refused() =>
        Assert.Contains("nested", Refusal(string.Concat(Enumerable.Repeat("<documentation>", 100_000))));

    [Fact]
    public void A_damaged_file_is_either_refused_or_read_and_checked()
    {
        var sound = Shipped("external");
        var layout = sound.AsSpan().IndexOf("<bpmndi:BPMNDiagram"u8);
        var (refused, faulted) = (0, 0);
        var damage = Gen.Select(Gen.Int[0, layout], Gen.Int[0, 4], Gen.OneOf(Gen.Byte, Gen.Byte[97, 122]).Array[0, 2]);
        Seeded.ForAll(damage, count: 600, change =>
        {
            var (at, dropped, added) = change;
            try
            {
                var process = BpmnReader.Read([.. sound[..at], .. added, .. sound[(at + dropped)..]]);
                faulted += Math.Sign(Checker.Check(process, Samples.Vocabulary).Count);
            }
            catch (UnreadableWorkflowException)
            {
                refused++;
            }
        });
        Assert.True(refused > 30 && faulted > 30, $"The damage missed: {refused} files were refused and {faulted} had findings.");
    }

    [Fact]
    public void The_reference_models_of_other_tools_are_read_and_get_findings() =>
        Assert.All(Samples.OutsideFiles("bpmn-miwg", "*.bpmn"), file =>
        {
            var process = BpmnReader.Read(File.ReadAllBytes(file));
            Assert.NotEmpty(process.Flows);
            Assert.All(process.Flows, flow => Assert.NotNull(process.Find(flow.Target)));
            Assert.NotEmpty(Checker.Check(process, Samples.Vocabulary));
        });

    [Fact]
    public void The_sound_examples_get_no_findings() => Assert.All(
        Samples.OutsideFiles("workflows", "ok-*.bpmn"),
        file => Assert.Empty(Checker.Check(BpmnReader.Read(File.ReadAllBytes(file)), Samples.Vocabulary)));

    private static string Refusal(params string[] elements) => Assert.Throws<UnreadableWorkflowException>(() => Process(elements)).Message;
}
