using Centile.IO.Protocols;

namespace Centile.Tests.Protocols;

public class EmptyVectorTests
{
    [Theory]
    [InlineData("uncertainty: { systematic-sd: [] }")]
    [InlineData("delivery: { technique: pbs, isocentre: [], beams: [{ gantry: 0 }] }")]
    public void AnEmptyListIsNotTakenForZero(string line)
    {
        string text =
            "prescription: { target: CTV, dose: 2 Gy, fractions: 1 }\n"
            + $"goals: [{{ structure: CTV, goal: Dmean }}]\n{line}";

        InputException refusal = Assert.Throws<InputException>(() => ProtocolFile.Parse("p.yaml", text));

        Assert.Contains("three values", refusal.Message);
    }
}
