namespace DccService.Api.Input;

/// <summary>What a state remembers of the data that it has seen.</summary>
internal sealed record StateOrigin(PanelOrigin Origin, Fit Fit);

/// <summary>A request's data.</summary>
/// <param name="Panel">The returns. Null only where a state comes with no newer rows.</param>
/// <param name="Warnings">The guesses that matter, and whatever makes a fit doubtful.</param>
/// <param name="Files">How each file was understood.</param>
internal sealed record Reading(ReturnPanel? Panel, IReadOnlyList<Warning> Warnings, IReadOnlyList<FileReading> Files);
