using System.CommandLine;
using Centile.Dose.MonteCarlo;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Cli;

/// <summary>The options of <c>dose</c> that only Monte Carlo has.</summary>
internal sealed class MonteCarloOptions
{
    public Option<double?> Uncertainty { get; } =
        Parameters.Parsed<double?>(
            "--uncertainty",
            "PERCENT",
            "Monte Carlo's standard error where the dose is above half its maximum. Default: 1.",
            text => EngineSection.Uncertainty(text.EndsWith('%') ? text : $"{text} %")
        );

    public Option<DoseMedium?> DoseTo { get; } =
        Parameters.Choice<DoseMedium>("--dose-to", "What Monte Carlo's dose is the dose to. Default: water.");

    public Option<int?> Seed { get; } = Parameters.Seed("The same seed gives the same Monte Carlo dose.");

    public Option<string?> LetPath { get; } =
        Parameters.Optional("--let", "FILE", "Also write Monte Carlo's dose-averaged LET, in keV/µm, as an RT Dose.");

    public Option[] All => [Uncertainty, DoseTo, Seed, LetPath];

    public DoseRequest Apply(ParseResult arguments, DoseRequest request)
    {
        bool isMonteCarlo = MonteCarloDose.Name.Equals(request.Engine, StringComparison.OrdinalIgnoreCase);
        Option? given = All.FirstOrDefault(option => arguments.GetResult(option) is not null);
        if (given is not null && !isMonteCarlo)
            throw new InputException(
                $"{given.Name} needs --engine {MonteCarloDose.Name}. Add that, or leave {given.Name} out."
            );
        MonteCarloSettings usual = MonteCarloSettings.Default;
        return request with
        {
            MonteCarlo = new(
                arguments.GetValue(Uncertainty) ?? usual.Uncertainty,
                arguments.GetValue(DoseTo) ?? usual.DoseTo,
                arguments.GetValue(Seed) ?? usual.Seed
            )
            {
                Origin = Uncertainty.Name,
            },
            ScoresLet = arguments.GetValue(LetPath) is not null,
        };
    }
}
