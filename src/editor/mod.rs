//! egui panels for tuning a running game.

mod asset_file;
mod code_box;
mod costs;
mod egui_host;
mod gas;
mod plant;
mod skin;
mod sound;
mod sound_plots;
mod terrain;
mod texture;
mod widgets;
mod wind;
mod world;

use bevy::{diagnostic::DiagnosticsStore, prelude::*};
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};

use self::costs::Costs;

/// Shows a window with the parameters and costs of each plugin. It adds `EguiPlugin` if the game does not.
#[derive(Debug, Default)]
pub struct LoamEditorPlugin;

/// The state of the editor's window.
#[derive(Resource, Reflect, Debug, Clone)]
#[reflect(Resource)]
#[non_exhaustive]
pub struct LoamEditor {
    /// Whether the window is shown.
    pub open: bool,
    /// The panel that it shows.
    pub panel: EditorPanel,
}

impl Default for LoamEditor {
    fn default() -> Self {
        Self { open: true, panel: EditorPanel::Terrain }
    }
}

/// The panels of the editor.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditorPanel {
    /// Saves and loads the world, and plots the cost of every plugin.
    World,
    /// Edits soils.
    Terrain,
    /// Edits sources of wind, and plots the spectrum of their turbulence.
    Wind,
    /// Edits gases and their emitters.
    Gas,
    /// Seeks in a plant's life, and edits its model as it grows.
    Plant,
    /// Edits texture programs, and drags their literals.
    Texture,
    /// Edits skins, and draws their fields of directions.
    Skin,
    /// Strikes bodies, and edits their materials.
    Sound,
}

impl Plugin for LoamEditorPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<LoamEditor>()
            .init_resource::<Costs>()
            .init_resource::<DiagnosticsStore>()
            .add_plugins(world::plugin)
            .add_systems(First, costs::record)
            .add_systems(EguiPrimaryContextPass, show);
        app.add_plugins(egui_host::EguiHost);
    }
}

/// A panel is missing if its plugin is.
type Panels<'w, 's> = ParamSet<
    'w,
    's,
    (
        terrain::Panel<'static, 'static>,
        Option<sound::Panel<'static, 'static>>,
        Option<wind::Panel<'static, 'static>>,
        Option<gas::Panel<'static, 'static>>,
        Option<plant::Panel<'static, 'static>>,
        Option<texture::Panel<'static, 'static>>,
        Option<skin::Panel<'static, 'static>>,
        world::Panel<'static, 'static>,
    ),
>;

fn show(
    mut contexts: EguiContexts,
    mut editor: ResMut<LoamEditor>,
    mut panels: Panels,
    costs: Res<Costs>,
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let context = &*context;
    let LoamEditor { open, panel } = &mut *editor;
    egui::Window::new("Loam")
        .open(open)
        .anchor(egui::Align2::RIGHT_TOP, [-12.0, 12.0])
        .default_width(360.0)
        .resizable(false)
        .show(context, |ui| {
            ui.horizontal(|ui| {
                ui.selectable_value(panel, EditorPanel::World, "World");
                ui.selectable_value(panel, EditorPanel::Terrain, "Terrain");
                ui.selectable_value(panel, EditorPanel::Wind, "Wind");
                ui.selectable_value(panel, EditorPanel::Gas, "Gas");
                ui.selectable_value(panel, EditorPanel::Plant, "Plant");
                ui.selectable_value(panel, EditorPanel::Texture, "Texture");
                ui.selectable_value(panel, EditorPanel::Skin, "Skin");
                ui.selectable_value(panel, EditorPanel::Sound, "Sound");
            });
            ui.separator();
            costs.show(ui, *panel);
            let room = context.content_rect().height() - ui.next_widget_position().y - 24.0;
            egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(
                ui,
                |ui| match panel {
                    EditorPanel::World => panels.p7().show(ui),
                    EditorPanel::Terrain => panels.p0().show(ui),
                    EditorPanel::Wind => panels.p2().into_iter().for_each(|mut it| it.show(ui)),
                    EditorPanel::Gas => panels.p3().into_iter().for_each(|mut it| it.show(ui)),
                    EditorPanel::Plant => panels.p4().into_iter().for_each(|mut it| it.show(ui)),
                    EditorPanel::Texture => panels.p5().into_iter().for_each(|mut it| it.show(ui)),
                    EditorPanel::Skin => panels.p6().into_iter().for_each(|mut it| it.show(ui)),
                    EditorPanel::Sound => panels.p1().into_iter().for_each(|mut it| it.show(ui)),
                },
            );
        });
}
