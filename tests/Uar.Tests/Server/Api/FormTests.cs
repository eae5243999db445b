using System.Text;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

[Collection(SharedApiSite.Name)]
public sealed class FormTests(ApiSite api)
{
    [Fact]
    public async Task Strangers_see_the_forms_and_their_fields()
    {
        Assert.Contains("internal", (await api.Stranger.GetAsync("/api/forms")).List().Select(form => form.Text("key")));
        var fields = (await api.Stranger.GetAsync("/api/forms/external")).List("fields");
        Assert.Equal(["name", "email", "institution", "eventIds", "eventReason"], fields.Select(field => field.Text("name")));
        (await api.Stranger.GetAsync("/api/forms/unknown")).Expect(404);
    }

    [Fact]
    public async Task A_faulty_form_names_every_field_at_fault()
    {
        var reply = await api.Stranger.PostAsync("/api/forms/external", new { name = new string('x', 201), email = "nobody" });
        Assert.Equal(["name", "email", "institution", "eventReason"], reply.Expect(400).Json["errors"]!.Keys());
        Assert.Equal("application/problem+json", reply.ContentType);
    }

    [Theory]
    [InlineData("{")]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("[]")]
    [InlineData("""{"name": {"first": "A"}}""")]
    [InlineData("""{"name": [["A"]]}""")]
    [InlineData("""{"name": 1e400}""")]
    [InlineData("""{"name": "\ud800"}""")]
    public async Task Unsound_json_gets_400(string body)
    {
        (await api.Stranger.PostTextAsync("/api/forms/internal", body)).Expect(400);
        (await api.Stranger.PostTextAsync("/api/request", body)).Expect(400);
    }

    [Fact]
    public async Task A_public_body_may_be_as_large_as_its_fields_need_and_no_larger()
    {
        var email = $"{ApiSite.NewName()}@example.edu";
        var escaped = new { name = "Mei", email, eventReason = new string('語', 2000) };
        var padded = new { name = "Mei", email, padding = new string('x', 20_000) };

        (await api.Stranger.PostAsync("/api/forms/internal", escaped)).Expect(201);
        (await api.Stranger.PostAsync("/api/forms/internal", padded)).Expect(413);
        (await api.Stranger.PostAsync("/api/request", padded)).Expect(413);
        (await api.Stranger.PostTextAsync("/api/forms/internal", "name=Mei", "text/plain")).Expect(415);
    }

    [Fact]
    public async Task A_form_for_people_who_are_signed_in_needs_the_csrf_token_and_takes_numbers_and_booleans()
    {
        const string Fields = """
            <uar:field name="seats" label="Seats" type="number" /><uar:field name="agreed" label="Agreed" type="checkbox" />
            """;
        var file = (await api.Admin.GetAsync("/api/workflows/internal/versions/1")).Text
            .Replace("\"internal\" name", "\"seats\" name", StringComparison.Ordinal)
            .Replace("bpmnElement=\"internal\"", "bpmnElement=\"seats\"", StringComparison.Ordinal)
            .Replace("public-form", "form", StringComparison.Ordinal).Replace("campus-lab", "seats", StringComparison.Ordinal)
            .Replace("<uar:field name=\"name\"", Fields + "<uar:field name=\"name\"", StringComparison.Ordinal);
        string[] approvers = ["role:director", "role:faculty"];
        (await api.Admin.PostAsync("/api/resources", new { key = "seats", name = "Seats", approvers, vpnPortal = "Limited" })).Expect(201);
        (await api.Admin.PostAsync("/api/workflows", new StringContent(file, Encoding.UTF8, "application/xml"))).Expect(201);
        var body = new { seats = 2.5, agreed = true, name = "Sasha", email = "student2@example.edu" };
        var student = await api.Site.SignInAsync("student2");

        (await api.Stranger.PostAsync("/api/forms/seats", body)).Expect(401);
        var id = (await student.PostAsync("/api/forms/seats", body)).Expect(201)["requestId"];
        student.CsrfToken = null;
        (await student.PostAsync("/api/forms/seats", body)).Expect(403);

        var answers = (await student.GetAsync($"/api/requests/{id}")).List("answers");
        Assert.Equal(["2.5", "Yes"], answers.Take(2).Select(answer => answer.Text("text")));
    }

    [Fact]
    [Trait("Fault", "requests 16")]
    public async Task A_duplicate_in_other_letters_is_answered_alike_and_stored_once()
    {
        var name = ApiSite.NewName();
        Task<Reply> Send(string email) => api.Stranger.PostAsync("/api/request", new { name, email, isInternal = true });

        var first = (await Send($"{name}@example.edu")).Expect(201);
        var second = (await Send($"  {name.ToUpperInvariant()}@Example.EDU ")).Expect(201);

        Assert.Equal(["message", "requestId"], second.Json.Keys());
        Assert.Equal((first["message"], first.Text.Length), (second["message"], second.Text.Length));
        Assert.NotEqual(first["requestId"], second["requestId"]);
        Assert.Equal(first["requestId"], (await api.Admin.GetAsync($"/api/requests?email={name}@example.edu")).Only().Text("id"));
    }

    [Theory]
    [InlineData("not an address", true, "email")]
    [InlineData("guest@example.org", true, "email")]
    [InlineData("someone@example.edu", null, "isInternal")]
    [Trait("Fault", "requests 16")]
    public async Task The_portals_form_checks_the_address_and_the_kind(string email, bool? isInternal, string field) =>
        (await api.Stranger.PostAsync("/api/request", new { name = "Pat", email, isInternal })).ExpectFault(field);

    [Fact]
    public async Task Opening_the_verification_link_only_redirects_and_posting_works_once()
    {
        var asker = await api.SubmitAsync();
        var token = await api.TokenAsync(asker, "/verify/confirm");

        var opened = await api.Stranger.GetAsync($"/api/verify?token={token}");
        Assert.Equal($"/verify/confirm?token={token}", opened.Expect(307).Header("Location"));
        Assert.Equal("/verify/error", (await api.Stranger.GetAsync("/api/verify")).Expect(307).Header("Location"));
        (await api.Stranger.GetAsync($"/api/verify/confirm?token={token}")).Expect(405);
        Assert.Equal("pending_verification", await api.StatusAsync(asker));

        (await api.ConfirmAsync(token)).Expect(200);
        (await api.ConfirmAsync(token)).Expect(400);
        (await api.ConfirmAsync("unknown")).Expect(400);
        Assert.Equal("pending_student_directors", await api.StatusAsync(asker));
    }
}
