using System.Text.Encodings.Web;
using Uar.Workflows.Expressions;
using static Uar.Workflows.Tests.Samples;

namespace Uar.Workflows.Tests;

public class LiquidTests
{
    private static readonly DateTimeOffset Now = At("2027-02-01T12:00:00Z");

    private static readonly Dictionary<string, object?> Variables = new()
    {
        ["form"] = new Dictionary<string, object?>
        {
            ["name"] = "<b>{{ 6 | times: 7 }}</b>",
            ["days"] = 45m,
            ["share"] = 2.5m,
            ["urgent"] = true,
            ["duration"] = "PT90M",
            ["reason"] = null,
            ["events"] = new List<string> { "fair", "camp" },
        },
        ["request"] = new Dictionary<string, object?> { ["until"] = At("2027-03-01T08:00:00Z"), ["sent"] = Now },
        ["site"] = new Dictionary<string, object?> { ["url"] = new Uri("https://uar.example/") },
    };

    [Theory]
    [InlineData("plain", "plain")]
    [InlineData("", "")]
    [InlineData("{{ form.days }} {{ form.share }} {{ form.urgent }} [{{ form.reason }}{{ form.missing }}]", "45 2.5 true []")]
    [InlineData("P{{ form.days }}D", "P45D")]
    [InlineData("{{ form.name }}", "<b>{{ 6 | times: 7 }}</b>")]
    [InlineData("{{ form.events | join: ', ' }}", "fair, camp")]
    [InlineData("{{ request.until }}", "2027-03-01T00:00:00-08:00")]
    [InlineData("{{ request.until | default: 'P30D' }} {{ form.reason | default: 'P30D' }}", "2027-03-01T00:00:00-08:00 P30D")]
    [InlineData(
        "{% for e in form.events %}{% if e == 'x' %}{% else %}{{ request.sent }};{% endif %}{% endfor %}",
        "2027-02-01T04:00:00-08:00;2027-02-01T04:00:00-08:00;")]
    [InlineData(
        "{% case form.days %}{% when 45 %}{% capture t %}{{ request.sent }}{% endcapture %}{{ t }}{% endcase %}",
        "2027-02-01T04:00:00-08:00")]
    [InlineData("{% unless form.reason -%}\n  a {{- form.days -}} \n{%- endunless %}", "a45")]
    [InlineData("{{ request.until | date: '%-d %B %H:%M' }}", "1 March 00:00")]
    [InlineData("{{ 'now' | date: '%F %H:%M' }}", "2027-02-01 04:00")]
    [InlineData(
        "{{ form.duration | hours }} {{ 'P1D' | hours }} {{ form.duration | duration }}{{ form.reason | duration }}", "1.5 24 90 minutes")]
    [InlineData("{{ site.url }}[{{ site.url.Host }}]", "https://uar.example/[]")]
    public void A_template_renders(string template, string expected) => Assert.Equal(expected, Render(template));

    [Fact]
    public void An_encoder_applies_to_values_but_not_to_the_template_or_raw_output() => Assert.Equal(
        "<p>&lt;b&gt;{{ 6 | times: 7 }}&lt;/b&gt;<br>",
        Liquid.Render("<p>{{ form.name }}{{ '<br>' | raw }}", Variables, LosAngeles, Now, HtmlEncoder.Default));

    [Theory]
    [InlineData("form.days > 30", true)]
    [InlineData("form.days<=30", false)]
    [InlineData("form.urgent", true)]
    [InlineData("form.reason", false)]
    [InlineData("form.reason == blank and form.events contains 'fair'", true)]
    [InlineData("form.duration | hours > 1", true)]
    [InlineData("form.duration | hours > 8\n or form.events | size == 3", false)]
    [InlineData("form.days | times: 24 >= 'P45D' | hours", true)]
    [InlineData("form.name contains '{{ 6 | times'", true)]
    [InlineData("form.name != 'a > b and c'", true)]
    [InlineData("request.until > request.sent", true)]
    public void A_condition_holds_or_not(string condition, bool expected) =>
        Assert.Equal(expected, Liquid.Holds(condition, Variables, LosAngeles, Now));

    [Theory]
    [InlineData("{{ form.days", "does not parse")]
    [InlineData("{% if form.days %}", "does not parse")]
    [InlineData("{{ form.days | hourz }}", "no Liquid filter 'hourz'")]
    [InlineData("{{ form.days | hourz | plus: 1 }}", "no Liquid filter 'hourz'")]
    [InlineData("{% include 'footer' %}", "cannot include")]
    [InlineData("{% if false %}{% else %}{% render 'footer' %}{% endif %}", "cannot include")]
    public void A_faulty_template_is_found_before_it_runs(string template, string cause)
    {
        Assert.Contains(cause, Liquid.FindSyntaxError(template));
        Assert.Throws<ExpressionException>(() => Render(template));
    }

    [Theory]
    [InlineData("")]
    [InlineData("form.days >")]
    [InlineData("form.days = 3")]
    [InlineData("form.days 3")]
    [InlineData("form.days > 3 && form.urgent")]
    [InlineData("form.days > 3 AND form.urgent")]
    [InlineData("not form.urgent")]
    [InlineData("form.urgent and")]
    [InlineData("form.name == 'open")]
    [InlineData("{{ form.urgent }}")]
    [InlineData("true %}true{% endif %}{% if false")]
    [InlineData("form.duration | hourz > 1")]
    [InlineData("form.duration | hours = 1")]
    public void A_faulty_condition_is_found_before_it_runs(string condition) => Assert.NotNull(Liquid.FindConditionError(condition));

    [Theory]
    [InlineData("{% for a in (1..5000) %}{% for b in (1..5000) %}{{ '' }}{% endfor %}{% endfor %}")]
    [InlineData("{% for a in (1..5000) %}{% for b in (1..5000) %}{% endfor %}{% endfor %}")]
    [InlineData("{% assign s = 'x' %}{% for a in (1..24) %}{% assign s = s | append: s %}{% endfor %}")]
    [InlineData("{{ (1..1000000) | join }}")]
    [InlineData("{{ 1 | divided_by: 0 }}")]
    [InlineData("{{ form.name | hours }}")]
    public void A_template_that_fails_or_runs_away_is_stopped(string template) =>
        Assert.Throws<ExpressionException>(() => Render(template));

    [Fact]
    public void An_assignment_does_not_outlive_its_rendering()
    {
        Assert.Equal("1", Render("{% assign form = 1 %}{{ form }}"));
        Assert.Equal("45", Render("{{ form.days }}"));
    }

    private static string Render(string template) => Liquid.Render(template, Variables, LosAngeles, Now);
}
