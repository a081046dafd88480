using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>The parts of a run that are a library user's code or arrays, which its files can only name.</summary>
internal static class OwnCode
{
    /// <summary>A result's protocol as YAML. A comment at its head names what it leaves out.</summary>
    public static string ProtocolText(PlanResult result, Protocol protocol)
    {
        Protocol recorded = protocol with
        {
            Functions = [.. protocol.Functions.Where(function => function.OwnCost is null)],
        };
        IEnumerable<string> comments = Warnings(result).Select(warning => $"# {warning.ReplaceLineEndings(" ")}\n");
        return string.Concat(comments) + ProtocolFile.Format(recorded);
    }

    public static IEnumerable<string> Warnings(PlanResult result)
    {
        List<string> parts = [];
        if (result.Plan is OwnPlan own)
            parts.Add($"the dose model {own.ModelName}");
        parts.AddRange(result.Protocol.Functions.Where(function => function.OwnCost is not null).Select(Name));
        if (result.Protocol.Optimization.OwnRisk is { } risk)
            parts.Add($"the risk measure {risk.GetType().Name}");
        if (result.Optimization is not null && parts.Count > 0)
            yield return $"This plan was made with your own code: {string.Join(", ", parts)}. "
                + "protocol.yaml cannot record that, so planning from it gives another plan.";
    }

    public static IEnumerable<string> Notes(PlanResult result)
    {
        if (result.Protocol.Anatomy?.Images.Any(image => image.Files is null) == true)
            yield return "The further images were built in a program, so protocol.yaml only names them.";
        if (result.Case.Archive is not ExportArchive)
            yield return $"The case {result.Case.Source} was built in a program. This run holds its hash, "
                + "so repeating the run takes that program, or the files of DicomCase.Save.";
    }

    /// <summary>A function as a protocol would hold it, or else by its name.</summary>
    public static string OneLine(FunctionDefinition function) =>
        function.OwnCost is null
            ? FunctionSection.OneLine(function)
            : Invariant($"{Name(function)}, weight: {function.Weight}");

    private static string Name(FunctionDefinition function) =>
        $"the function {function.OwnCost!.GetType().Name} of {function.Structure}";
}
