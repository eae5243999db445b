using System.Globalization;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;

namespace Uar.Workflows.Tests;

public class FormValidatorTests
{
    private static readonly string[] Domains = ["Campus.example", "@students.example"];

    [Theory]
    [InlineData("text", "\u00A0\u200B Zoë 李 🙂 \uFEFF\r\n", "Zoë 李 🙂")]
    [InlineData("long-text", "one\r\n\ttwo", "one\n\ttwo")]
    [InlineData("email", " Ada.O'Neil+lab@Campus.Example\u00A0", "ada.o'neil+lab@campus.example")]
    [InlineData("date", "2028-02-29", "2028-02-29")]
    [InlineData("duration", "4 hours", "PT4H")]
    [InlineData("duration", "30 min", "PT30M")]
    [InlineData("duration", "2d", "P2D")]
    [InlineData("duration", "1 Day, and 1.5h", "P1DT1.5H")]
    [InlineData("duration", "3 months", "P3M")]
    [InlineData("duration", "pt8h", "PT8H")]
    [InlineData("choice", "s", "s")]
    [InlineData("person", " jdoe ", "jdoe")]
    [InlineData("text", " \u200B ", null)]
    [InlineData("checkbox", "on", true)]
    [InlineData("checkbox", "", false)]
    public void An_answer_is_tidied(string type, string typed, object? expected)
    {
        var result = Validate(Field(type), typed);
        Assert.Empty(result.Errors);
        Assert.Equal(expected, result.Answers["it"]);
    }

    [Theory]
    [InlineData("text", null, "one\ntwo", "on one line")]
    [InlineData("long-text", null, "a\0b", "control character")]
    [InlineData("text", null, "a\u202Eb", "control character")]
    [InlineData("text", "3", "four", "at most 3 characters; this has 4")]
    [InlineData("number", null, "1,5", "Enter a number")]
    [InlineData("number", "10", "10.5", "at most 10")]
    [InlineData("date", null, "01/02/2027", "year-month-day")]
    [InlineData("date", "2027-06-30", "2027-07-01", "no later than 2027-06-30")]
    [InlineData("duration", null, "4", "length of time")]
    [InlineData("duration", null, "0 hours", "length of time")]
    [InlineData("duration", "PT8H", "481 min", "at most 8 hours")]
    [InlineData("choice", null, "Small", "one of the options")]
    [InlineData("checkbox", null, "perhaps", "true or false")]
    [InlineData("events", null, "a\tb", "listed events")]
    public void A_bad_answer_is_explained(string type, string? max, string typed, string message)
    {
        var result = Validate(Field(type) with { Max = max }, typed);
        Assert.Contains(message, result.Errors["it"]);
        Assert.Null(result.Answers["it"]);
    }

    [Fact]
    public void Half_a_surrogate_pair_is_refused() => Assert.False(Validate(Field("text"), "a\uD83D").IsValid);

    [Fact]
    public void A_number_may_reach_its_max() => Assert.Equal(2.5m, Validate(Field("number") with { Max = "2.5" }, "2.50").Answers["it"]);

    [Theory]
    [InlineData("text", 200)]
    [InlineData("long-text", 2000)]
    public void Text_has_a_default_limit(string type, int limit)
    {
        Assert.True(Validate(Field(type), new string('x', limit)).IsValid);
        Assert.False(Validate(Field(type), new string('x', limit + 1)).IsValid);
    }

    [Fact]
    public void Events_are_a_list_without_repeats_of_at_most_fifty()
    {
        var ids = Enumerable.Range(0, 51).Select(id => id.ToString(CultureInfo.InvariantCulture)).ToArray();
        Assert.Equal(ids[..50], Validate(Field("events"), [.. ids[..50], "0", ""]).Answers["it"]);
        Assert.Contains("at most 50", Validate(Field("events"), ids).Errors["it"]);
    }

    [Fact]
    public void Two_values_are_refused_except_a_checkbox_with_its_hidden_twin()
    {
        Assert.Contains("only one", Validate(Field("text"), "a", "b").Errors["it"]);
        Assert.Equal(true, Validate(Field("checkbox"), "true", "false").Answers["it"]);
    }

    [Fact]
    public void Every_fault_is_reported_at_once_and_strangers_are_dropped()
    {
        var result = FormValidator.Validate(
            [
                new("name", "Name", "text") { Required = true },
                new("age", "Age", "number"),
                new("agree", "Agree", "checkbox") { Required = true },
            ],
            new Dictionary<string, IReadOnlyList<string>> { ["age"] = ["old"], ["agree"] = ["false"], ["isAdmin"] = ["true"] },
            Domains);
        Assert.Equal(["name", "age", "agree"], result.Errors.Keys);
        Assert.DoesNotContain("isAdmin", result.Answers.Keys);
    }

    [Theory]
    [InlineData("", "", "Answer either this or “Events”.")]
    [InlineData("fair", "", null)]
    [InlineData("", "Research", null)]
    public void A_field_can_be_required_only_while_another_is_empty(string events, string reason, string? error) => Assert.Equal(
        error,
        FormValidator.Validate(
            [new("reason", "Reason", "long-text") { RequiredUnless = "events" }, new("events", "Events", "events")],
            new Dictionary<string, IReadOnlyList<string>> { ["events"] = [events], ["reason"] = [reason] },
            Domains).Errors.GetValueOrDefault("reason"));

    [Theory]
    [InlineData("a@CAMPUS.example", true)]
    [InlineData("a@students.example", true)]
    [InlineData("a@notcampus.example", false)]
    [InlineData("a@campus.example.other.example", false)]
    public void An_address_is_either_internal_or_external(string address, bool isInternal)
    {
        Assert.Equal(
            isInternal ? null : "Use your address that ends in @campus.example or @students.example.",
            Validate(Field("email") with { Domain = "internal" }, address).Errors.GetValueOrDefault("it"));
        Assert.Equal(!isInternal, Validate(Field("email") with { Domain = "external" }, address).IsValid);
    }

    [Fact]
    public void Only_one_plain_address_is_an_address() => Assert.All(
        [
            null, "", "a", "a@b", "a@@b.example", "a..b@c.example", "a@-b.example", "a@b.example.", "Ada <a@b.example>",
            "\"a b\"@c.example",
            "a@b.example,c@d.example", "a@b.example\r\nBcc: c@d.example", "a%b.example@c.example", "=?utf-8?q?a?=@b.example", "a@192.0.2.1",
            "a@\u212Aey.example", new string('a', 246) + "@b.example",
        ],
        (string? text) => Assert.False(EmailAddress.TryNormalize(text, out _)));

    private static FormField Field(string type) => new("it", "It", type) { Options = [new("s", "Small")] };

    private static FormResult Validate(FormField field, params string[] typed) =>
        FormValidator.Validate([field], new Dictionary<string, IReadOnlyList<string>> { [field.Name] = typed }, Domains);
}
